local function new_plate(n)
  local plate = {}
  for i = 1, n do
    plate[i] = {}
    for j = 1, n do plate[i][j] = i == 1 and 100 or 0 end
  end
  return plate
end

local n, total = tonumber(arg[1]), 0
local plate, spare = new_plate(n), new_plate(n)
for _ = 1, n do
  for i = 2, n - 1 do
    local above, row, below, out = plate[i - 1], plate[i], plate[i + 1], spare[i]
    for j = 2, n - 1 do out[j] = (above[j] + below[j] + row[j - 1] + row[j + 1]) / 4 end
  end
  plate, spare = spare, plate
end
for _, row in ipairs(plate) do
  local sum = 0
  for j = 1, n do sum = sum + row[j] end
  total = total + sum
end
print(string.format("%.4f", total))
