local counts, order, seed = {}, {}, 42
for _ = 1, tonumber(arg[1]) do
  local word = "w" .. seed % (1 + math.floor(seed / 1000) % 50000)
  local count = counts[word]
  if not count then order[#order + 1] = word end
  counts[word] = (count or 0) + 1
  seed = seed * 48271 % 2147483647
end

local best = order[1]
for _, word in ipairs(order) do
  if counts[word] > counts[best] then best = word end
end
print(#order .. " " .. best .. " " .. counts[best])
