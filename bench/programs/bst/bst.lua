local function insert(tree, key)
  if not tree then return {left = false, key = key, right = false} end
  if key < tree.key then tree.left = insert(tree.left, key)
  elseif key > tree.key then tree.right = insert(tree.right, key) end
  return tree
end

local function contains(tree, key)
  while tree and tree.key ~= key do
    if key < tree.key then tree = tree.left else tree = tree.right end
  end
  return tree
end

local n, seed, total, root = tonumber(arg[1]), 42, 0, false
for _ = 1, n do root, seed = insert(root, seed % n), seed * 48271 % 2147483647 end
for key = 0, n - 1 do
  if contains(root, key) then total = total + 1 end
end
print(total)
