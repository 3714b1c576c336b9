-- ylem.puncture: a gauge and an interior treatment that carry a run far past horizon formation.
-- The black hole becomes a puncture, as in vacuum codes, so nothing needs to be excised.
local Gauge = require "ylem.gauge.gauge"
local assign = require "ylem.sim.assign"
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local density_range = require "ylem.analysis.density_range"
local functions = require "ylem.formula.functions"
local gauge = require "ylem.sim.gauge"
local hooks = require "ylem.sim.hooks"
local landmarks = require "ylem.sim.landmarks"
local mirror = require "ylem.formula.mirror"
local shift = require "ylem.gauge.shift"
local slicing = require "ylem.gauge.slicing"
local state = require "ylem.sim.state"
local tensor = require "ylem.formula.tensor"

local puncture = {}

local TRACE_SHARE = 1e-11 -- E is drained towards this share of its far value, and so stays positive
local WELL_POWER = 8 -- high, so that a small deep well outweighs the wide shallow one around it
local NO_WELL = 1e-40 -- a mean weight far above that of rounding errors in the lapse
-- The damping over the steepness. With these it settles at about 3 and 2 over the horizon's radius.
local SPHERICAL_DAMPING, CARTESIAN_DAMPING = 0.8, 0.5

---1+log slicing, except that a negative lapse always decays. Truncation errors make one at the centre
---when the bulge inside a type II throat is drawn into a cell, and there it would grow without bound.
---@param options? ylem.SlicingOptions
---@return ylem.SlicingSpec
function puncture.slicing(options)
  local plain = slicing.one_plus_log(options)
  local function rate(u)
    local usual = plain.rate(u)
    return functions.where(u.alpha, usual, math.abs(usual))
  end
  return { name = plain.name, rate = rate }
end

---The surface of the lapse's well over its volume: ⟨|∇f|⟩/⟨f⟩, with f a power of the well's depth.
---It is an inverse length that follows the collapse and then the holes, wherever they are, with no
---search and no state. The size of the box cancels.
---@param u table
---@return ylem.Value
local function steepness(u)
  local depth = math.max(0, 1 - u.alpha / u.far.alpha)
  local slope = math.sqrt(tensor.sum(function(i) return calculus.d(u.alpha, i) ^ 2 end)) / u.far.alpha
  local weight = depth ^ (WELL_POWER - 1)
  return WELL_POWER * mirror.mean(weight * slope) / (mirror.mean(weight * depth) + NO_WELL)
end

---A slow Gamma driver. A fast one would shrink the horizon to a few cells, as the grid expands.
---A slower one would let the metric stretch along the radius, which only a spherical grid can resolve.
---@param options? { strength?: number, damping?: number }
---@return ylem.ShiftSpec
function puncture.shift(options)
  options = check.options("ylem.puncture.shift", options, {
    strength = { check.positive, default = 0.15 },
    damping = { check.not_negative },
  })
  local function by_steepness(u)
    return (u.symmetry == "spherical" and SPHERICAL_DAMPING or CARTESIAN_DAMPING) * steepness(u)
  end
  local driver = shift.gamma_driver { strength = options.strength, damping = options.damping or by_steepness }
  return { name = "puncture", rate = driver.rate }
end

---The horizons found now, and the earlier ones that none of them succeeds: one failed search does not
---undo a black hole.
---@param sim ylem.Simulation
---@param earlier ylem.Horizon[]
---@return ylem.Horizon[]
local function follow(sim, earlier)
  local found = sim:horizons()
  local holes = { unpack(found) }
  for _, old in ipairs(earlier) do
    local is_lost = true
    for _, new in ipairs(found) do
      is_lost = is_lost and sim.grid:separation(old.centre, new.centre) > math.max(old.max_radius, new.max_radius)
    end
    if is_lost then holes[#holes + 1] = old end
  end
  return holes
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
    local depth = math.max(0, 1 - landmarks.distance_squared(sim.grid, u, hole.centre) / (size * hole.min_radius) ^ 2)
    loss = loss + exposure / hole.mass * depth ^ 3
  end
  return (1 + loss / 4) ^ -4 -- nearly exp(−loss), and much cheaper
end

-- When the fluid was last drained, and from which holes.
local own = state.register_data("drain", function() return { holes = {} } end)

---The fluid is drained to a trace, a part's scalars to their far values, and its vectors to zero.
---@param sim ylem.Simulation
---@param kept fun(u: table): ylem.Value
---@return table<string, ylem.Formula>
local function drained(sim, kept)
  local setting, changes = gauge.setting(sim), {}
  local function scalar(name, share)
    return function(u) return kept(u) * u[name] + (1 - kept(u)) * share * u.far[name] end
  end
  local function vector(name)
    return function(u)
      return tensor.build(1, function(i) return kept(u) * u[name][i] end)
    end
  end
  if sim.fluid then
    changes.E, changes.P = scalar("E", TRACE_SHARE), vector "P"
  end
  for _, part in ipairs(setting.matter or {}) do
    for name in pairs(part.fields) do
      changes[name] = setting.own[name].rank == 0 and scalar(name, 1) or vector(name)
    end
  end
  return changes
end

---A hook that follows the black holes and drains the matter from deep inside them, where it would
---otherwise pile up in one cell. No signal of the matter's can get out from there.
---@param options? { size?: number, rate?: number }
---@return fun(sim: ylem.Simulation)
function puncture.drain(options)
  local inside = check.kind("above 0 and below 1", function(v) return check.positive.accepts(v) and v < 1 end)
  options = check.options("ylem.puncture.drain", options, {
    size = { inside, default = 0.7 },
    rate = { check.positive, default = 5 },
  })
  local function attach(sim)
    if not gauge.has_matter(sim) then
      check.fail "ylem.puncture.drain needs a fluid or a matter part, but the simulation has fluid = false"
    end
  end
  local function action(sim)
    local last = own(sim)
    local holes, elapsed = follow(sim, last.holes), sim.t - (last.t or sim.t)
    last.t, last.holes = sim.t, holes
    density_range.excuse(sim, holes)
    if #holes == 0 or elapsed <= 0 then return end
    local function kept(u) return survival(sim, u, holes, options.size, options.rate * elapsed) end
    local changes = drained(sim, kept)
    if next(changes) then assign.unchecked(sim, changes) end
  end
  return hooks.shipped({ label = "ylem.puncture.drain", attach = attach }, action)
end

Gauge.makers[puncture.slicing], Gauge.makers[puncture.shift] = true, true
hooks.makers[puncture.drain] = "ylem.puncture.drain"

return puncture
