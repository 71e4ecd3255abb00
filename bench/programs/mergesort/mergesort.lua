local function sort(xs, spare, low, high)
  if high <= low then return end
  local middle = math.floor((low + high + 1) / 2)
  sort(xs, spare, low, middle - 1)
  sort(xs, spare, middle, high)
  local i, j, k = low, middle, low
  while i < middle and j <= high do
    if xs[j] < xs[i] then spare[k], j = xs[j], j + 1 else spare[k], i = xs[i], i + 1 end
    k = k + 1
  end
  for rest = i, middle - 1 do spare[k + rest - i] = xs[rest] end
  for index = low, j - 1 do xs[index] = spare[index] end
end

local n, seed, total, xs, spare = tonumber(arg[1]), 42, 0, {}, {}
for i = 1, n do xs[i], spare[i], seed = seed, 0, seed * 48271 % 2147483647 end
sort(xs, spare, 1, n)
for i = 1, n do total = (total * 31 + xs[i]) % 1000000007 end
print(total)
