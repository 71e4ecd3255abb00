local function gcd(a, b)
  while b ~= 0 do a, b = b, a % b end
  return a
end

local n, total = tonumber(arg[1]), 0
for a = 1, n do
  for b = 1, n do
    if gcd(a, b) == 1 then total = total + 1 end
  end
end
print(total)
