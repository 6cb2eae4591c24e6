local seed, bonus = ...
local regions = {"north", "south", "east", "west", "centre", "islands", "abroad"}
local function order(id)
  return {id = id, region = regions[id % 7 + 1], price = id * 37 % 500 + 1, count = id % 9 + 1, paid = id % 4 ~= 0}
end

local function discount(count)
  if count == 1 or count == 2 then return 0 elseif count < 6 then return 5 end
  return 10
end

local function invoice(o) return {region = o.region, total = o.price * o.count * (100 - discount(o.count))} end

local orders, groups = {}, {}
for id = 0, 29999 do orders[id + 1] = order(seed + id) end
for k = 1, #orders do
  local o = orders[k]
  if o.paid then
    local i = invoice(o)
    local group = groups[i.region]
    if not group then
      group = {}
      groups[i.region] = group
    end
    group[#group + 1] = i
  end
end

local sum = 0
for region, invoices in pairs(groups) do
  local revenue, largest = 0, 0
  for k = 1, #invoices do
    local total = invoices[k].total
    revenue = revenue + total
    if total > largest then largest = total end
  end
  sum = sum + #region * revenue + largest
end
return sum + bonus
