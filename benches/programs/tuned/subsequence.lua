local state = 1
local function next(bound)
    state = (state * 1366 + 150889) % 714025
    return state % bound
end

local a, b, longest = {}, {}, {}

local function common(n)
    for i = 1, n do
        for j = 1, n do
            if a[i - 1] == b[j - 1] then
                longest[i][j] = longest[i - 1][j - 1] + 1
            elseif longest[i - 1][j] > longest[i][j - 1] then
                longest[i][j] = longest[i - 1][j]
            else
                longest[i][j] = longest[i][j - 1]
            end
        end
    end
    return longest[n][n]
end

local n, rounds = io.read("*n", "*n")
local total = 0
for i = 0, n do
    longest[i] = {}
    for j = 0, n do longest[i][j] = 0 end
end
for _ = 1, rounds do
    for i = 0, n - 1 do
        a[i] = next(26)
        b[i] = next(26)
    end
    total = total + common(n)
end
print(total)
