local ffi = require("ffi")

local n, total = tonumber(arg[1]), 0
local flags = ffi.new("uint8_t[?]", n)
ffi.fill(flags, n, 1)
for p = 2, math.floor(math.sqrt(n)) do
  if flags[p] == 1 then
    for i = p * p, n - 1, p do flags[i] = 0 end
  end
end
for i = 2, n - 1 do total = total + flags[i] end
print(total)
