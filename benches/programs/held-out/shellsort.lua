local state = 1
local function next(bound)
    state = (state * 1366 + 150889) % 714025
    return state % bound
end

local function sort(a, n)
    local gap = 1
    while gap < math.floor(n / 3) do gap = 3 * gap + 1 end
    while gap > 0 do
        for i = gap, n - 1 do
            local value, j = a[i], i
            while j >= gap and a[j - gap] > value do
                a[j] = a[j - gap]
                j = j - gap
            end
            a[j] = value
        end
        gap = math.floor(gap / 3)
    end
end

local n, rounds = io.read("*n", "*n")
local numbers, check = {}, 0
for _ = 1, rounds do
    for i = 0, n - 1 do numbers[i] = next(500000) end
    sort(numbers, n)
    check = (check * 31 + numbers[math.floor(n / 5)]) % 1000003
end
print(check)
