local seed, bonus = ...
local letters = {"a", "c", "g", "t"}
local function text(step, length)
  local t = {}
  for i = 0, length - 1 do t[i + 1] = letters[(seed + i * i + step * i) % 1009 % 4 + 1] end
  return t
end

local function distance(a, b)
  local n, row = #b, {}
  for j = 1, n + 1 do row[j] = j - 1 end
  for i = 1, #a do
    local x, diagonal, left = a[i], row[1], i
    row[1] = i
    for j = 1, n do
      local above = row[j + 1]
      local best = x == b[j] and diagonal or diagonal + 1
      if above + 1 < best then best = above + 1 end
      if left + 1 < best then best = left + 1 end
      row[j + 1] = best
      diagonal, left = above, best
    end
  end
  return row[n + 1]
end

return distance(text(3, 700), text(11, 700)) + bonus
