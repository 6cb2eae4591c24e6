local seed, bonus = ...
local capacity, items, best = 5000, {}, {}
for i = 0, 199 do items[i + 1] = {weight = (seed + i * 37) % 91 + 10, value = (seed + i * 53) % 197 + 1} end
for room = 1, capacity + 1 do best[room] = 0 end

for i = 1, #items do
  local weight, value = items[i].weight, items[i].value
  for room = capacity + 1, weight + 1, -1 do
    local with = best[room - weight] + value
    if with > best[room] then best[room] = with end
  end
end
return best[capacity + 1] + bonus
