local abs = math.abs

local function safe(placed, rows, column)
  for row = 1, rows do
    if placed[row] == column or abs(placed[row] - column) == rows + 1 - row then return false end
  end
  return true
end

local function solutions(n, placed, rows)
  if rows == n then return 1 end
  local total = 0
  for column = 1, n do
    if safe(placed, rows, column) then
      placed[rows + 1] = column
      total = total + solutions(n, placed, rows + 1)
    end
  end
  return total
end

print(solutions(tonumber(arg[1]), {}, 0))
