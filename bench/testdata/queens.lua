local seed, bonus = ...
local n, queens = 10, {}

local function safe(column, row)
  for distance = 1, row - 1 do
    local q = queens[row - distance]
    if q == column or q - column == distance or column - q == distance then return false end
  end
  return true
end

local function place(row)
  if row > n then return 1 end
  local found = 0
  for column = seed, seed + n - 1 do
    if safe(column, row) then
      queens[row] = column
      found = found + place(row + 1)
    end
  end
  return found
end

return place(1) + bonus
