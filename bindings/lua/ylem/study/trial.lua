-- One run of a threshold search: does it collapse, and if not, how nearly?
local check = require "ylem.util.check"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local gauge = require "ylem.sim.gauge"
local landmarks = require "ylem.sim.landmarks"
local process = require "ylem.util.process"
local puncture = require "ylem.analysis.puncture"
local record = require "ylem.formula.record"
local settings_of = require "ylem.study.settings"
local slicings = require "ylem.gauge.slicing"
local stop = require "ylem.analysis.stop"

local trial = {}

---@class ylem.Trial
---@field amplitude number
---@field verdict "collapse"|"dispersal"|"undecided"|"invalid"
---@field why? string if it is one of the last two
---@field density? number the highest ρ₀ τ² at the peak, with τ its proper time since the big bang
---@field attempt? integer the one that decided it
---@field gauge? string
---@field repairs? integer

-- What is tried in turn, after any slicing of the user's. The last keeps the slices from stretching.
local ATTEMPTS = {
  { name = "the given slicing", finer = 1 },
  { name = "one_plus_log", slicing = slicings.one_plus_log, finer = 1 },
  { name = "one_plus_log, with half the central spacing", slicing = slicings.one_plus_log, finer = 2 },
  { name = "puncture, with half the central spacing", slicing = puncture.slicing, shift = puncture.shift, finer = 2 },
}
local STEPS_PER_LOOK = 24

---The top of the parabola through three points { t, value }.
---@param a number[]
---@param b number[]
---@param c number[]
---@return number
local function summit(a, b, c)
  local before, after = (b[2] - a[2]) / (b[1] - a[1]), (c[2] - b[2]) / (c[1] - b[1])
  local bend = (after - before) / (c[1] - a[1])
  return b[2] - (before + bend * (b[1] - a[1])) ^ 2 / (4 * bend)
end

---Follows ρ₀ τ² at the peak, which is constant in the background. Returns a function that gives its maximum.
---@param sim ylem.Simulation
---@return fun(): number?
local function watch_density(sim)
  local formula = record.values(gauge.setting(sim), function(u) return { u.rho0, u.alpha } end)
  local centre, tau = landmarks.peaks(sim)[1], 2 / (3 + 3 * sim.fluid.w)
  local earlier, last, highest
  sim:every({ steps = 1 }, function()
    local rho0, alpha = unpack(check.ok(core.sample(engine.handle(sim), formula, centre)))
    tau = tau + (last and (sim.t - last[1]) * (alpha + last.alpha) / 2 or 0)
    local now = { sim.t, math.log(rho0 * tau ^ 2), alpha = alpha }
    if earlier and last[2] > earlier[2] and last[2] >= now[2] then
      highest = math.max(highest or -math.huge, summit(earlier, last, now))
    end
    earlier, last = last, now
  end)
  return function() return highest and math.exp(highest) end
end

---@param problem ylem.Problem
---@param sim ylem.Simulation
---@param outcome ylem.Trial
local function decide(problem, sim, outcome)
  local highest_density = watch_density(sim)
  for _, rule in ipairs { stop.coordinate_shock, stop.horizon, stop.dispersal } do
    sim:stop_when(rule { every = STEPS_PER_LOOK })
  end
  local has_ended, result = pcall(sim.run, sim, { to = problem:patience(sim), progress = false })
  if not has_ended and result == "interrupted" then error(result, 0) end
  outcome.repairs, outcome.why = sim.repairs, nil
  -- Once the slices have kinked, a surface may seem trapped that is not.
  if has_ended and result.reason == "horizon" then
    outcome.verdict = "collapse"
  elseif has_ended and result.reason == "dispersal" then
    outcome.verdict, outcome.density = "dispersal", highest_density()
  else
    outcome.verdict, outcome.why = "undecided", has_ended and result.reason or result
  end
end

---@param problem ylem.Problem
---@param profile ylem.Profile
---@param settings ylem.Settings
---@param first integer the attempt to begin with
---@param is_optional? boolean whether one attempt will do
---@return ylem.Trial without its amplitude
local function attempt_in_turn(problem, profile, settings, first, is_optional)
  local outcome = {}
  for index = problem.slicing and first or 2, #ATTEMPTS do
    local attempt = ATTEMPTS[index]
    local finer = settings_of.scaled(settings, { core = 1 / attempt.finer })
    local is_made, sim =
      pcall(problem.simulation, problem, profile, finer, index == 1 and { slicing = problem.slicing } or attempt)
    if not is_made then return { verdict = "invalid", why = sim } end
    outcome.attempt, outcome.gauge = index, attempt.name
    decide(problem, sim, outcome)
    sim:close()
    if is_optional or outcome.verdict ~= "undecided" then break end
  end
  return outcome
end

---@param problem ylem.Problem
---@param family fun(amplitude: number): ylem.Profile
---@param request { amplitude: number, settings: ylem.Settings, is_optional?: boolean }
---@param first integer the attempt to begin with
---@return ylem.Trial
function trial.run(problem, family, request, first)
  local amplitude, settings = request.amplitude, request.settings
  local is_made, profile = pcall(family, amplitude)
  local outcome = is_made and process.silently(attempt_in_turn, problem, profile, settings, first, request.is_optional)
    or { verdict = "invalid", why = tostring(profile) }
  outcome.amplitude = amplitude
  return outcome
end

return trial
