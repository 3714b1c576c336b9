-- ylem.puncture: a gauge and an interior treatment that carry a run far past horizon formation.
-- The black hole becomes a puncture, as in vacuum codes, so nothing needs to be excised.
local assign = require "ylem.sim.assign"
local check = require "ylem.util.check"
local hooks = require "ylem.sim.hooks"
local shift = require "ylem.gauge.shift"
local slicing = require "ylem.gauge.slicing"
local tensor = require "ylem.formula.tensor"

local puncture = { slicing = slicing.one_plus_log }

local TRACE_DENSITY = 1e-12 -- E is drained towards this, and so stays positive

---A slow Gamma driver. A fast one would shrink the horizon to a few cells, as the grid expands.
---A slower one would let the metric stretch along the radius, which only a spherical grid can resolve.
---@param options? { strength?: number, damping?: number }
---@return ylem.ShiftSpec
function puncture.shift(options)
  options = check.options("ylem.puncture.shift", options, {
    strength = { check.positive, default = 0.15 },
    damping = { check.not_negative },
  })
  local function driver(damping)
    return shift.gamma_driver({ strength = options.strength, damping = options.damping or damping }).rate
  end
  local spherical, cartesian = driver(30), driver(18)
  local function rate(u) return (u.symmetry == "spherical" and spherical or cartesian)(u) end
  return { name = "puncture", rate = rate }
end

---The share of the fluid that is left in each cell. It is exactly 1 beyond `size` of each horizon.
---@param sim ylem.Simulation
---@param u table
---@param holes ylem.Horizon[]
---@param size number
---@param exposure number the rate times the time, in units of mass
---@return ylem.Value
local function survival(sim, u, holes, size, exposure)
  local loss = 0
  for _, hole in ipairs(holes) do
    local x, y, z = sim.grid:wrap(u.x - hole.centre[1], u.y - hole.centre[2], u.z - hole.centre[3])
    local depth = math.max(0, 1 - (x * x + y * y + z * z) / (size * hole.min_radius) ^ 2)
    loss = loss + exposure / hole.mass * depth ^ 3
  end
  return (1 + loss / 4) ^ -4 -- nearly exp(−loss), and much cheaper
end

---A hook that follows the black holes and drains the fluid from deep inside them, where it would
---otherwise pile up in one cell. No signal of the fluid's can get out from there.
---@param options? { size?: number, rate?: number }
---@return fun(sim: ylem.Simulation)
function puncture.drain(options)
  local inside = check.kind("above 0 and below 1", function(v) return check.positive.accepts(v) and v < 1 end)
  options = check.options("ylem.puncture.drain", options, {
    size = { inside, default = 0.7 },
    rate = { check.positive, default = 5 },
  })
  local function attach(sim)
    if not sim.fluid then check.fail "ylem.puncture.drain needs a fluid, but the simulation has fluid = false" end
  end
  local function action(sim)
    attach(sim)
    local last, found = sim.memory.drained or { t = sim.t, holes = {} }, sim:horizons()
    local holes = #found > 0 and found or last.holes -- one failed search does not undo a black hole
    sim.memory.drained = { t = sim.t, holes = holes }
    if #holes == 0 or sim.t <= last.t then return end
    local function kept(u) return survival(sim, u, holes, options.size, options.rate * (sim.t - last.t)) end
    assign.unchecked(sim, {
      E = function(u) return kept(u) * u.E + (1 - kept(u)) * TRACE_DENSITY end,
      P = function(u)
        return tensor.build(1, function(i) return kept(u) * u.P[i] end)
      end,
    })
  end
  hooks.on_attach[action], hooks.labels[action] = attach, "ylem.puncture.drain"
  return action
end

hooks.makers[puncture.drain] = "ylem.puncture.drain"

return puncture
