-- ylem.stop: the stopping rules that come with ylem. A rule is a function(sim) that returns its reason.
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local dispersal = require "ylem.analysis.dispersal"
local functions = require "ylem.formula.functions"
local gauge = require "ylem.sim.gauge"
local hooks = require "ylem.sim.hooks"
local horizon = require "ylem.analysis.horizon"
local landmarks = require "ylem.sim.landmarks"
local memory = require "ylem.sim.memory"
local probe = require "ylem.sim.probe"
local process = require "ylem.util.process"
local refinement = require "ylem.sim.refinement"

local stop = {}

local EVERY = { check.integer(1, 2 ^ 31 - 1) }

---A rule that tests its condition every few steps. Where a step is very cheap, the default is rarer.
---@param reason string
---@param every? integer the user's choice
---@param holds fun(sim: ylem.Simulation): any
---@param longest_wait? fun(sim: ylem.Simulation): integer in steps, for a rule that must not be late
---@return fun(sim: ylem.Simulation): string?
local function rule(reason, every, holds, longest_wait)
  local function action(sim)
    local usual = sim.grid:stores(3) and 5 or math.max(5, math.min(32, math.floor(sim.steps / 150)))
    local interval = every or math.min(usual, longest_wait and longest_wait(sim) or usual)
    return sim.steps % interval == 0 and holds(sim) and reason or nil
  end
  return hooks.shipped({ label = "ylem.stop." .. reason }, action)
end

---Stops when there is an apparent horizon, or `after` that much more time.
---@param options? { after?: number, every?: integer }
---@return fun(sim: ylem.Simulation): string?
function stop.horizon(options)
  options = check.options("ylem.stop.horizon", options, { after = { check.not_negative, default = 0 }, every = EVERY })
  local function holds(sim)
    local found = not sim.memory.first_horizon and sim:horizon()
    if found then memory.put(sim, "first_horizon", found) end
    return sim.memory.first_horizon and sim.t >= sim.memory.first_horizon.t + options.after
  end
  return rule("horizon", options.every, holds, function(sim) return horizon.is_near(sim) and 1 or 8 end)
end

---@param u table
---@param grid ylem.Grid
---@param peaks number[][]
---@return ylem.Value
local function distance_from_peaks(u, grid, peaks)
  if grid.symmetry == "planar" then return grid.length[1] / 4 end
  local least = math.huge
  for _, peak in ipairs(peaks) do least = math.min(least, landmarks.distance_squared(grid, u, peak)) end
  return math.sqrt(least)
end

---How sharply the metric, the lapse and K bend from one cell to the next, over what a resolved
---solution can. Where the cells are wide for their distance from a peak, smooth fields bend more.
---@param u table
---@param grid ylem.Grid
---@param peaks number[][]
---@return ylem.Value
local function roughness(u, grid, peaks)
  local worst, lapse = 0, math.max(math.abs(u.alpha), math.abs(u.far.alpha))
  local distance = distance_from_peaks(u, grid, peaks)
  for i = 1, 3 do
    local width = u.spacing[i]
    local function kink(field) return math.abs(calculus.d(calculus.d(field, i), i)) * width ^ 2 end
    if grid:stores(i) then
      local metric = math.max(kink(u.gamma[i][i]) / u.gamma[i][i], kink(u.alpha) / lapse)
      local curvature = kink(u.K) * width / u.W
      worst = math.max(
        worst,
        metric / math.min(1, math.max(0.05, 12 * width / distance)),
        curvature / math.max(0.06, 2 * width / distance)
      )
    end
  end
  -- A puncture is rough but harmless, and so are the wide cells outside a spherical or axial box.
  local inside = grid:is_periodic() and 1 or math.max(unpack(grid.length)) / 2 - u.r
  return functions.where(math.min(u.W - 0.1 * u.far.W, inside), worst, 0)
end

---Stops when the metric or the lapse has steepened to the width of a cell. Values may stay finite
---long after that, but they are wrong.
---@param options? { tolerance?: number, every?: integer }
---@return fun(sim: ylem.Simulation): string?
function stop.coordinate_shock(options)
  options =
    check.options("ylem.stop.coordinate_shock", options, { tolerance = { check.positive, default = 1 }, every = EVERY })
  return rule("coordinate_shock", options.every, function(sim)
    local function formula(u) return roughness(u, sim.grid, landmarks.stored_peaks(sim)) end
    return probe.summarise(sim, formula).max > options.tolerance
  end)
end

---Stops when every over-density has been blown apart.
---@param options? { every?: integer }
---@return fun(sim: ylem.Simulation): string?
function stop.dispersal(options)
  options = check.options("ylem.stop.dispersal", options, { every = EVERY })
  return rule("dispersal", options.every, function(sim)
    if not gauge.has_matter(sim) then
      check.fail "ylem.stop.dispersal needs a fluid or a matter part, but the simulation has fluid = false"
    end
    return dispersal.holds(sim)
  end)
end

---Stops when the lapse falls below a value anywhere.
---@param lapse number
---@return fun(sim: ylem.Simulation): string?
function stop.lapse_below(lapse)
  check.value("the argument of ylem.stop.lapse_below", lapse, check.number)
  return rule("lapse_below", 1, function(sim) return sim:min "alpha" < lapse end)
end

---Stops, with a checkpoint if there is an output folder, before the process has run for this long.
---@param seconds number
---@return fun(sim: ylem.Simulation): string?
function stop.wall_time(seconds)
  check.value("the argument of ylem.stop.wall_time, in seconds,", seconds, check.positive)
  local last, longest = nil, 0
  return rule("wall_time", 1, function(sim)
    local now = process.elapsed()
    last, longest = now, math.max(0.9 * longest, now - (last or now))
    -- Leave room for another step, and for writing the fields to a slow disk.
    local writing = sim.output and refinement.grid(sim).cells * 200 / 1e8 or 0
    return now + 2 * longest + writing >= seconds
  end)
end

for name, maker in pairs(stop) do hooks.makers[maker] = "ylem.stop." .. name end

return stop
