local function letters(n, seed)
  local parts = {}
  for i = 1, n do
    seed = seed * 48271 % 2147483647
    parts[i] = string.char(97 + seed % 4)
  end
  return table.concat(parts)
end

local n, above, row = tonumber(arg[1]), {}, {}
local a, b = letters(n, 1), letters(n, 2)
for j = 0, n do above[j], row[j] = 0, 0 end
for i = 1, n do
  local c = a:byte(i)
  for j = 1, n do
    if c == b:byte(j) then row[j] = above[j - 1] + 1 else row[j] = math.max(above[j], row[j - 1]) end
  end
  above, row = row, above
end
print(above[n])
