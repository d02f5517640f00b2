local state = 1
local function next(bound)
    state = (state * 1366 + 150889) % 714025
    return state % bound
end

local a, b, score = {}, {}, {}

local function align(n)
    local best = 0
    for i = 1, n do
        for j = 1, n do
            local here = score[i - 1][j - 1] - 1
            if a[i - 1] == b[j - 1] then here = here + 4 end
            if score[i - 1][j] - 2 > here then here = score[i - 1][j] - 2 end
            if score[i][j - 1] - 2 > here then here = score[i][j - 1] - 2 end
            if here < 0 then here = 0 end
            score[i][j] = here
            if here > best then best = here end
        end
    end
    return best
end

local n, rounds = io.read("*n", "*n")
local total = 0
for i = 0, n do
    score[i] = {}
    for j = 0, n do score[i][j] = 0 end
end
for _ = 1, rounds do
    for i = 0, n - 1 do
        a[i] = next(4)
        b[i] = next(4)
    end
    total = total + align(n)
end
print(total)
