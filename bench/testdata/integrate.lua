local seed, bonus = ...
local function integrate(f, from, to, slices)
  local width, sum = (to - from) / slices, 0.0
  for i = 0, slices - 1 do
    sum = sum + f(from + (i + 0.5) * width)
  end
  return sum * width
end

return math.floor(1e9 * integrate(function(x) return 4.0 / (1.0 + x * x) end, seed + 0.0, seed + 1.0, 800000)) + bonus
