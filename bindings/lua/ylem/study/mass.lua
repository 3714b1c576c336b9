-- ylem.study.mass: the mass of the black hole that a profile forms, with its error bar.
local Problem = require "ylem.study.problem"
local budget = require "ylem.study.budget"
local check = require "ylem.util.check"
local findings = require "ylem.study.findings"
local history = require "ylem.study.history"
local process = require "ylem.util.process"
local profiles = require "ylem.profile.profile"
local report = require "ylem.study.report"
local settings_of = require "ylem.study.settings"
local workers = require "ylem.util.workers"

local OPTIONS = {
  profile = { profiles.kind, required = true },
  tolerance = { check.positive, default = 0.01 },
  to = { check.positive },
}
for name, rule in pairs(Problem.OPTIONS) do OPTIONS[name] = rule end

local ENOUGH_CELLS = 13 -- in the horizon's radius, so that the coarser grids keep some too
local MOST_PILOTS, MOST_PASSES = 4, 3

---@param problem ylem.Problem
---@param profile ylem.Profile
---@param variations { settings: ylem.Settings }[]
---@param goal ylem.Age
---@return ylem.Growth[]
local function follow_all(problem, profile, variations, goal)
  local tasks, histories = {}, {}
  for index, variation in ipairs(variations) do
    tasks[index] = function() return process.silently(history.follow, problem, profile, variation.settings, goal) end
  end
  for index, outcome in ipairs(workers.map(tasks)) do histories[index] = outcome.value or error(outcome.failure, 0) end
  return histories
end

---Runs on ever finer centres until the horizon is resolved. A hole that is too small for its grid seems to disperse,
---so that verdict counts only on the finest that can be afforded, or the last that is tried.
---@param problem ylem.Problem
---@param profile ylem.Profile
---@param tolerance number
---@return ylem.Settings, ylem.Growth pilot the last run
local function resolve(problem, profile, tolerance)
  local settings, pilot = settings_of.choose(problem, profile, 1e-3), nil
  for _ = 1, MOST_PILOTS do
    pilot = follow_all(
      problem,
      profile,
      { { settings = settings_of.coarsened(settings, settings_of.COARSENING) } },
      { accuracy = tolerance / 2 }
    )[1]
    local cells = not pilot.failure and pilot.cells * settings_of.COARSENING
    if cells and cells >= ENOUGH_CELLS then return settings, pilot end
    local shrink = cells and 0.9 * cells / ENOUGH_CELLS or 0.4
    local finer, is_as_wanted = settings_of.affordable(
      problem,
      settings_of.scaled(
        settings,
        { core = shrink, growth = shrink ^ 0.4, early_step = shrink ^ 0.7, epsilon = shrink ^ 0.5 }
      )
    )
    if cells and (cells > ENOUGH_CELLS / 3 or not is_as_wanted) then return finer, pilot end
    settings = finer
    if not is_as_wanted then break end
  end
  if not pilot.failure then return settings, pilot end
  if pilot.failure == "dispersal" then check.fail "ylem.study.mass: the profile disperses, and forms no black hole" end
  check.fail("ylem.study.mass: no black hole could be followed, even on finer grids: %s", pilot.failure)
end

---@param problem ylem.Problem
---@param profile ylem.Profile
---@param settings ylem.Settings
---@param t number the time to run to
---@return { settings: ylem.Settings, history: ylem.Growth, shares: table<string, number>, order: number, first_error: number }? nil if a run failed
---@return string? failure
local function measure(problem, profile, settings, t)
  local variations, finals, firsts = budget.variations(problem, settings), {}, {}
  local histories = follow_all(problem, profile, variations, { t = t })
  for index, each in ipairs(histories) do
    local name = variations[index].name
    if each.failure and not variations[index].is_optional then return nil, each.failure end
    finals[name], firsts[name] = each.final, each.mass and each.mass[1]
  end
  local found, first_error = { settings = settings, history = histories[1] }, 0
  found.shares, found.order = budget.shares(finals)
  found.shares.fit = histories[1].fit_error
  for _, first in pairs(firsts) do first_error = math.max(first_error, math.abs(first - firsts.fine)) end
  found.first_error = first_error
  return found
end

---@param options table see docs/reference.md
---@return ylem.Mass
return function(options)
  options = check.options("ylem.study.mass", options, OPTIONS)
  local problem, profile = Problem.new(options), options.profile
  if problem.symmetry == "spherical" and not profile.is_round then
    check.fail 'ylem.study.mass: the profile is not round; give a `symmetry` that it has, such as "axial" or "none"'
  end
  local files = options.output and report.open(options.output, options.overwrite)
  if process.check then process.finish_check() end
  local settings, best, failure = settings_of.final(problem, settings_of.choose(problem, profile, 1e-3)), nil, nil
  local to = options.to
  if not (problem.grid and to) then
    local resolved, pilot = resolve(problem, profile, options.tolerance)
    settings, to = problem.grid and settings or resolved, to or pilot.t[#pilot.t]
  end
  for _ = 1, problem.grid and 1 or MOST_PASSES do
    local found, wanted
    found, failure = measure(problem, profile, settings, to)
    if found then
      best = (not best or budget.total(found.shares) < budget.total(best.shares)) and found or best
      local allowed = options.tolerance * found.history.final
      if budget.total(found.shares) <= allowed or found.shares.fit > 0.6 * budget.total(found.shares) then break end
      wanted = settings_of.improved(problem, settings, found.shares, allowed / 5, math.max(2, found.order))
    end
    local affordable, is_as_wanted = settings_of.affordable(problem, wanted or settings_of.coarsened(settings, 1 / 1.5))
    if not is_as_wanted and problem:work(affordable) < 1.5 * problem:work(settings) then break end
    settings = affordable
  end
  if not best then check.fail("ylem.study.mass: no black hole could be followed on two grids: %s", failure) end
  return findings.mass(problem, profile, best, options.tolerance, files)
end
