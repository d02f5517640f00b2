local n, steps = io.read("*n", "*n")

local function matrix()
    local rows = {}
    for i = 0, n - 1 do
        rows[i] = {}
        for j = 0, n - 1 do rows[i][j] = 0.0 end
    end
    return rows
end

local chain, power, product = matrix(), matrix(), matrix()

local function step()
    for i = 0, n - 1 do
        for j = 0, n - 1 do
            product[i][j] = 0.0
            for k = 0, n - 1 do product[i][j] = product[i][j] + power[i][k] * chain[k][j] end
        end
    end
    for i = 0, n - 1 do
        for j = 0, n - 1 do power[i][j] = product[i][j] end
    end
end

for i = 0, n - 1 do
    chain[i][i] = 0.5
    chain[i][(i + 1) % n] = 0.25
    chain[i][(3 * i + 7) % n] = chain[i][(3 * i + 7) % n] + 0.25
    power[i][i] = 1000.0
end
for _ = 1, steps do step() end
print(string.format("%.6f\n%.6f", power[0][0], power[1][math.floor(n / 2)]))
