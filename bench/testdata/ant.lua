local seed, bonus = ...
local black = {}
local x, y, heading = seed, seed, seed % 4
for step = 0, 39999 do
  local key = x .. "," .. y
  if black[key] then
    heading = (heading + 3) % 4
    black[key] = nil
  else
    heading = (heading + 1) % 4
    black[key] = step
  end
  if heading == 0 then y = y + 1
  elseif heading == 1 then x = x + 1
  elseif heading == 2 then y = y - 1
  else x = x - 1 end
end
local total = 0
for _, step in pairs(black) do total = total + 1 + step end
return total + bonus
