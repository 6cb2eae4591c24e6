-- Backtracking: count the words over three letters in which no block comes twice in a row.
local seed, bonus = ...
local size = 24
local word = {}
local function ends_in_square(n)
  for len = 1, math.floor(n / 2) do
    local i = 0
    while i < len and word[n - i] == word[n - len - i] do i = i + 1 end
    if i == len then return true end
  end
  return false
end
local function extend(n)
  if n == size then return 1 end
  local count = 0
  for letter = seed, seed + 2 do
    word[n + 1] = letter
    if not ends_in_square(n + 1) then count = count + extend(n + 1) end
  end
  return count
end
return extend(0) + bonus
