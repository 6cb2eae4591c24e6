local seed, bonus = ...
local function compose(f, g) return function(x) return g(f(x)) end end
local function add(n) return function(x) return x + n end end
local function times(n) return function(x) return x * n end end
local function wrap(n) return function(x) return x % n end end
local function when(test, f)
  return function(x)
    if test(x) then return f(x) end
    return x
  end
end

local function pipeline(n)
  local steps = {times(3), add(7), when(function(x) return x > 500 end, add(n)), times(5), wrap(1009), add(1)}
  local f = add(n)
  for i = 1, #steps do f = compose(f, steps[i]) end
  return f
end

local total = 0
for n = 0, 2999 do
  local f = pipeline(seed + n)
  for x = seed, seed + 29 do total = total + f(x) end
end
return total + bonus
