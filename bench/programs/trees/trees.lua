local function make(depth)
  return depth > 0 and {make(depth - 1), make(depth - 1)}
end

local function size(tree)
  if not tree then return 1 end
  return 1 + size(tree[1]) + size(tree[2])
end

local deepest = tonumber(arg[1])
local kept = make(deepest)
for depth = 4, deepest, 4 do
  local total = 0
  for _ = 1, 2 ^ (deepest - depth + 4) do total = total + size(make(depth)) end
  print(total)
end
print(size(kept))
