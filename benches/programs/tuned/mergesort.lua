local state = 1
local function next(bound)
    state = (state * 1366 + 150889) % 714025
    return state % bound
end

local function sort(a, work, low, high)
    if high - low < 2 then return end
    local middle = math.floor((low + high) / 2)
    sort(a, work, low, middle)
    sort(a, work, middle, high)
    local left, right = low, middle
    for out = low, high - 1 do
        if right >= high or left < middle and a[left] <= a[right] then
            work[out] = a[left]
            left = left + 1
        else
            work[out] = a[right]
            right = right + 1
        end
    end
    for out = low, high - 1 do a[out] = work[out] end
end

local n, rounds = io.read("*n", "*n")
local numbers, spare, check = {}, {}, 0
for i = 0, n - 1 do spare[i] = 0 end
for _ = 1, rounds do
    for i = 0, n - 1 do numbers[i] = next(1000000) end
    sort(numbers, spare, 0, n)
    check = (check * 31 + numbers[math.floor(n / 3)]) % 1000003
end
print(check)
