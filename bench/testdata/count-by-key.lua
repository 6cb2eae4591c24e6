local seed, bonus = ...
local pages, counts = {}, {}
for i = 0, 1999 do pages[i + 1] = "/page/" .. seed + i end
local function visit(page) counts[page] = (counts[page] or 0) + 1 end

for i = 0, 299999 do
  local page = pages[(seed + i * i) % 7919 % 2000 + 1]
  if page then visit(page) end
end

local sum = 0
for _, n in pairs(counts) do sum = sum + n * n end
return sum + bonus
