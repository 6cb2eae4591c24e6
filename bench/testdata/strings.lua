local seed, bonus = ...
local concat, find, sub, upper, tonumber = table.concat, string.find, string.sub, string.upper, tonumber

local function split(sep, s)
  local parts, n, from = {}, 1, 1
  while true do
    local at = find(s, sep, from, true)
    if not at then break end
    parts[n] = sub(s, from, at - 1)
    n, from = n + 1, at + 1
  end
  parts[n] = sub(s, from)
  return parts
end

local function line(i) return i .. ",user" .. i % 97 .. "," .. i * 31 % 1000 end
local function text(from)
  local lines = {}
  for i = 1, 100 do lines[i] = line(from + i - 1) end
  return concat(lines, "\n")
end

local function score(row)
  local fields = split(",", row)
  if #fields ~= 3 then return 0 end
  return #(upper(fields[2]) .. "#" .. fields[1]) + (tonumber(fields[3]) or 0)
end

local total = 0
for page = 0, 299 do
  local rows = split("\n", text(seed + page * 100))
  for i = 1, #rows do total = total + score(rows[i]) end
end
return total + bonus
