local seed, bonus = ...
local size, limit = 150, 100

local function escape(cr, ci)
  local zr, zi = 0.0, 0.0
  for n = 0, limit - 1 do
    local rr, ii = zr * zr, zi * zi
    if rr + ii > 4.0 then return n end
    zi = 2.0 * zr * zi + ci
    zr = rr - ii + cr
  end
  return limit
end

local function scale(i) return 2.0 * (seed + i) / size end
local total = 0
for y = 0, size - 1 do
  local ci = scale(y) - 1.0
  for x = 0, size - 1 do
    total = total + escape(scale(x) - 1.5, ci)
  end
end
return total + bonus
