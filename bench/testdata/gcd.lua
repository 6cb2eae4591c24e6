local seed, bonus = ...
local function gcd(a, b)
  -- gopher-lua miscompiles `a, b = b, a % b`.
  while b ~= 0 do
    local rest = a % b
    a = b
    b = rest
  end
  return a
end

local total = 0
for a = seed + 1, seed + 400 do
  for b = seed + 1, seed + 400 do total = total + gcd(a, b) end
end
return total + bonus
