local function inside(cx, cy)
  local x, y = 0, 0
  for _ = 0, 200 do
    if x * x + y * y > 4 then return 0 end
    x, y = x * x - y * y + cx, 2 * x * y + cy
  end
  return 1
end

local n, count = tonumber(arg[1]), 0
for j = 0, n - 1 do
  for i = 0, n - 1 do count = count + inside(2 * i / n - 1.5, 2 * j / n - 1) end
end
print(count)
