local n, p, counters, copy = tonumber(arg[1]), {}, {}, {}

local function flips()
  local count = 0
  for i = 0, n - 1 do copy[i] = p[i] end
  while copy[0] ~= 0 do
    local i, j = 0, copy[0]
    while i < j do
      copy[i], copy[j] = copy[j], copy[i]
      i, j = i + 1, j - 1
    end
    count = count + 1
  end
  return count
end

for i = 0, n - 1 do p[i], counters[i] = i, 0 end
local i, best = 1, 0
while i < n do
  if counters[i] >= i then
    counters[i] = 0
    i = i + 1
  else
    local j = i % 2 * counters[i]
    p[i], p[j] = p[j], p[i]
    counters[i] = counters[i] + 1
    i, best = 1, math.max(best, flips())
  end
end
print(best)
