local state = 1
local function next(bound)
    state = (state * 1366 + 150889) % 714025
    return state % bound
end

local function max(a, b)
    if a > b then return a end
    return b
end

local items, capacity = io.read("*n", "*n")
local best, row = {[0] = {}, {}}, 0
for room = 0, capacity do best[0][room], best[1][room] = 0, 0 end
for _ = 1, items do
    local weight = 1 + next(300)
    local value = next(1000)
    for room = 0, capacity do
        if room < weight then
            best[1 - row][room] = best[row][room]
        else
            best[1 - row][room] = max(best[row][room], best[row][room - weight] + value)
        end
    end
    row = 1 - row
end
print(best[row][capacity])
