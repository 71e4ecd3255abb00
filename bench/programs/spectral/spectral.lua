local function entry(i, j) return 1 / ((i + j) * (i + j + 1) / 2 + i + 1) end

local function times(n, v, out)
  for i = 1, n do
    local total = 0
    for j = 1, n do total = total + entry(i - 1, j - 1) * v[j] end
    out[i] = total
  end
end

local function times_transposed(n, v, out)
  for i = 1, n do
    local total = 0
    for j = 1, n do total = total + entry(j - 1, i - 1) * v[j] end
    out[i] = total
  end
end

local n, u, v, between = tonumber(arg[1]), {}, {}, {}
local function squared(from, out)
  times(n, from, between)
  times_transposed(n, between, out)
end

for i = 1, n do u[i] = 1 end
for _ = 1, 10 do
  squared(u, v)
  squared(v, u)
end
local uv, vv = 0, 0
for i = 1, n do
  uv = uv + u[i] * v[i]
  vv = vv + v[i] * v[i]
end
print(string.format("%.9f", math.sqrt(uv / vv)))
