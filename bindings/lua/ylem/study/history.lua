-- One black hole of a mass study, followed from before its birth until its growth can be extrapolated.
local background = require "ylem.matter.background"
local calculus = require "ylem.formula.calculus"
local fit_line = require "ylem.study.fit"
local fluids = require "ylem.matter.fluid"
local pieces = require "ylem.grid.pieces"
local probe = require "ylem.sim.probe"
local puncture = require "ylem.analysis.puncture"
local refinement = require "ylem.sim.refinement"
local stop = require "ylem.analysis.stop"

local history = {}

---@class ylem.Growth with times in units of 1/H at entry, and masses in those of M_H
---@field failure? string why there is none
---@field t number[]
---@field mass number[]
---@field final number
---@field fit_error number
---@field cells number the fewest that the horizon's radius spanned, after its first growth
---@field is_bifurcating? boolean
---@field doubts string[]

---@alias ylem.Age { t?: number, accuracy?: number } to run to a time, or until the fit is this good

local STEPS_PER_LOOK = 8
local WINDOW = 1.2 -- the factor in H that one fit spans
local LEAST_AGE, MOST_AGE = 1.5, 100 -- times the later of the hole's birth and its mass

---The expansion of the outermost throat, where the areal radius has a minimum. Both null expansions are that there.
---@param sim ylem.Simulation
---@return number?
local function throat_expansion(sim)
  local points = {}
  for _, x in ipairs(pieces.centres_along(refinement.grid(sim), 1, "x", { 0, 0, 0 }, false)) do
    points[#points + 1], points[#points + 2], points[#points + 3] = x, 0, 0
  end
  local slopes = probe.sample(sim, function(u) return calculus.d(u.x * math.sqrt(u.metric[2][2]), 1) end, points)
  for index = #slopes, 2, -1 do
    if slopes[index - 1] < 0 and slopes[index] >= 0 then
      local outer, inner = points[3 * index - 2], points[3 * index - 5]
      local x = outer - (outer - inner) * slopes[index] / (slopes[index] - slopes[index - 1])
      return probe.sample(sim, function(u) return -2 * (u.A[2][2] / u.gamma[2][2] + u.K / 3) end, { x, 0, 0 })[1]
    end
  end
end

---A throat that turns from expanding to contracting passes through a sphere where both null expansions vanish.
---@param sim ylem.Simulation
---@param result ylem.Growth
local function watch_throat(sim, result)
  local earlier, hook
  result.is_bifurcating = false
  hook = sim:every({ steps = 16 }, function()
    local now = throat_expansion(sim)
    result.is_bifurcating = earlier ~= nil and now ~= nil and earlier > 0 and now <= 0
    earlier = now
    if result.is_bifurcating or sim.memory.first_horizon and not (now and now > 0) then hook:remove() end
  end)
end

---In Michel's steady flow dM/dt = 4π A (1 + w) M² ρ̄. In an expanding universe that makes 1/M = 1/M_final + A H.
---@param w number
---@return number A
local function michel_constant(w) return (1 + 3 * w) ^ ((1 + 3 * w) / (2 * w)) / (4 * w ^ 1.5) end

---Extrapolates to H = 0. The inflow is on its way to Michel's, so the rest of it lies between that and the present
---one. The law holds to first order in A M H.
---@param w number
---@param rates number[] H at each row
---@param result ylem.Growth
local function extrapolate(w, rates, result)
  local last, A, H, inverse = #rates, michel_constant(w), {}, {}
  for index = last, 1, -1 do
    if #H > 2 and rates[index] > WINDOW * rates[last] then break end
    H[#H + 1], inverse[#inverse + 1] = rates[index], 2 / result.mass[index]
  end
  local present = #H > 2 and fit_line(H, inverse).slope or 0
  local per_slope = rates[last] * result.mass[last] / 2
  local gain, spread = (A + present) / 2 * per_slope, math.abs(A - present) / 2 * per_slope
  result.final = result.mass[last] / (1 - math.min(gain, 0.5))
  result.fit_error = result.final * (spread + 2 * gain ^ 2)
end

---@param problem ylem.Problem
---@param sim ylem.Simulation
---@param result ylem.Growth
---@param goal ylem.Age
---@return string? failure
local function grow(problem, sim, result, goal)
  local unit, rates, born = problem:entry_time(sim), {}, sim.t
  local function note()
    local hole = sim:horizon()
    if not hole then return end
    table.insert(result.t, sim.t / unit)
    table.insert(result.mass, 2 * hole.mass / unit)
    table.insert(rates, background.hubble_rate(sim.fluid, sim.t) * unit)
    if sim.t > 1.2 * born then
      result.cells = math.min(result.cells, refinement.grid(sim):cells_across(hole.centre, hole.min_radius))
    end
  end
  note()
  sim:every({ steps = STEPS_PER_LOOK }, puncture.drain())
  sim:every({ steps = STEPS_PER_LOOK }, note)
  repeat
    local to = goal.t and math.max(goal.t * unit, born) or math.max(WINDOW * sim.t, LEAST_AGE * born)
    local ending = sim:run { to = to, progress = false }
    if not ending.horizon then return "its horizon was lost" end
    if result.t[#result.t] < sim.t / unit then note() end
    result.doubts = ending.doubts
    extrapolate(fluids.w_at(sim.fluid, fluids.BACKGROUND_DENSITY * (rates[#rates] / unit) ^ 2), rates, result)
  until goal.t
    or result.fit_error < goal.accuracy * result.final
    or sim.t > MOST_AGE * math.max(born, 2 * result.final * unit)
end

---@param problem ylem.Problem
---@param profile ylem.Profile
---@param settings ylem.Settings
---@param goal ylem.Age
---@return ylem.Growth
function history.follow(problem, profile, settings, goal)
  local sim = problem:simulation(profile, settings, { slicing = problem.slicing or puncture.slicing })
  local result = { t = {}, mass = {}, cells = math.huge }
  if problem.symmetry == "spherical" then watch_throat(sim, result) end
  local rules = { sim:stop_when(stop.horizon()), sim:stop_when(stop.dispersal()) }
  local has_ended, failure = pcall(function()
    local ending = sim:run { to = problem:patience(sim), progress = false }
    if ending.reason ~= "horizon" then return ending.reason end
    for _, rule in ipairs(rules) do rule:remove() end
    sim:set_shift(puncture.shift())
    return grow(problem, sim, result, goal)
  end)
  if not has_ended and failure == "interrupted" then error(failure, 0) end
  sim:close()
  return failure and { failure = failure } or result
end

return history
