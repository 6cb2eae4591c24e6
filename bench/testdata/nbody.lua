local seed, bonus = ...
local sqrt = math.sqrt
local steps, dt = 8000, 0.001

local function body(x, y, vx, vy, mass)
  return {x = x + seed, y = y + seed, vx = vx + seed, vy = vy + seed, mass = mass + seed}
end
local bodies = {
  body(0.0, 0.0, 0.0, 0.0, 100.0),
  body(4.0, 0.0, 0.0, 5.0, 0.1),
  body(0.0, 9.0, -3.3, 0.0, 0.3),
  body(-16.0, 0.0, 0.0, -2.5, 0.2),
  body(0.0, -25.0, 2.0, 0.0, 0.1),
}
local n = #bodies

for _ = 1, steps do
  for i = 1, n do
    local b = bodies[i]
    local x, y, vx, vy = b.x, b.y, b.vx, b.vy
    for j = 1, n do
      local other = bodies[j]
      local dx, dy = other.x - x, other.y - y
      local d2 = dx * dx + dy * dy + 0.01
      local pull = other.mass * dt / (d2 * sqrt(d2))
      vx = vx + dx * pull
      vy = vy + dy * pull
    end
    b.vx, b.vy = vx, vy
  end
  for i = 1, n do
    local b = bodies[i]
    b.x, b.y = b.x + b.vx * dt, b.y + b.vy * dt
  end
end

local energy = 0.0
for i = 1, n do
  local b = bodies[i]
  energy = energy + 0.5 * b.mass * (b.vx * b.vx + b.vy * b.vy)
end
return math.floor(1e6 * energy) + bonus
