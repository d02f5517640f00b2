local function coin(kind)
    if kind == 1 then return 1 end
    if kind == 2 then return 5 end
    if kind == 3 then return 10 end
    if kind == 4 then return 25 end
    return 50
end

local function ways(amount, kinds)
    if amount == 0 then return 1 end
    if amount < 0 then return 0 end
    if kinds == 0 then return 0 end
    return ways(amount, kinds - 1) + ways(amount - coin(kinds), kinds)
end

print(ways(io.read("*n"), 5))
