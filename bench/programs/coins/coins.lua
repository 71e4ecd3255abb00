local n, ways = tonumber(arg[1]), {[0] = 1}
for amount = 1, 10 * n do ways[amount] = 0 end
for coin = 1, n do
  for amount = coin, 10 * n do ways[amount] = (ways[amount] + ways[amount - coin]) % 1000000007 end
end
print(ways[10 * n])
