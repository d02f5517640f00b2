local m, x = {}, {}

local function fill(n, start)
    for i = 0, n - 1 do
        for j = 0, n do
            start = start + 0.6180339887
            if start > 1.0 then start = start - 1.0 end
            m[i][j] = start
        end
        m[i][i] = m[i][i] + 50.0
    end
end

local function solve(n)
    for pivot = 0, n - 1 do
        for i = pivot + 1, n - 1 do
            local factor = m[i][pivot] / m[pivot][pivot]
            for j = pivot, n do m[i][j] = m[i][j] - factor * m[pivot][j] end
        end
    end
    for i = n - 1, 0, -1 do
        local rest = m[i][n]
        for j = i + 1, n - 1 do rest = rest - m[i][j] * x[j] end
        x[i] = rest / m[i][i]
    end
end

local n, rounds = io.read("*n", "*n")
local start, total = 0.0, 0.0
for i = 0, n - 1 do m[i], x[i] = {}, 0.0 end
for _ = 1, rounds do
    fill(n, start)
    solve(n)
    total = total + 1000.0 * x[math.floor(n / 2)]
    start = start + 0.01
end
print(string.format("%.6f", total))
