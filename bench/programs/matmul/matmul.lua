local function matrix(n, seed)
  local m = {}
  for i = 1, n do
    local row = {}
    for j = 1, n do row[j] = ((i - 1) * seed + j - 1) % 7 / 4 end
    m[i] = row
  end
  return m
end

local n, c, total = tonumber(arg[1]), {}, 0
local a, b = matrix(n, 3), matrix(n, 5)
for i = 1, n do
  local out = {}
  for j = 1, n do out[j] = 0 end
  for k = 1, n do
    local factor, other = a[i][k], b[k]
    for j = 1, n do out[j] = out[j] + factor * other[j] end
  end
  c[i] = out
end
for _, row in ipairs(c) do
  for j = 1, n do total = total + row[j] end
end
print(string.format("%.4f", total))
