local Vec = {}
local function vec(x, y, z) return setmetatable({x = x, y = y, z = z}, Vec) end
function Vec.__add(a, b) return vec(a.x + b.x, a.y + b.y, a.z + b.z) end
function Vec.__sub(a, b) return vec(a.x - b.x, a.y - b.y, a.z - b.z) end
function Vec.__mul(a, k) return vec(a.x * k, a.y * k, a.z * k) end
local function dot(a, b) return a.x * b.x + a.y * b.y + a.z * b.z end

local dt = 0.01
local function orbiting(mass, r, speed, tilt)
  return {pos = vec(r, 0, tilt), vel = vec(0, speed, 0), mass = mass}
end

local function advance(bodies)
  for i = 1, #bodies do
    local body = bodies[i]
    local vel = body.vel
    for j = 1, #bodies do
      if i ~= j then
        local d = bodies[j].pos - body.pos
        local squared = dot(d, d)
        vel = vel + d * (bodies[j].mass * dt / (squared * math.sqrt(squared)))
      end
    end
    body.vel = vel
  end
  for _, body in ipairs(bodies) do body.pos = body.pos + body.vel * dt end
end

local bodies = {orbiting(39.5, 0, 0, 0), orbiting(0.038, 5.2, 2.76, -0.1), orbiting(0.011, -9.6, -2.03, 0.4),
                orbiting(0.0017, 19.2, 1.43, -0.2), orbiting(0.002, -30.1, -1.15, 0.9)}
for _ = 1, tonumber(arg[1]) do advance(bodies) end
local total = 0
for _, body in ipairs(bodies) do total = total + 0.5 * body.mass * dot(body.vel, body.vel) end
print(string.format("%.9f", total))
