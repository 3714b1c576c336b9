-- ylem.study.threshold: the amplitude at which a family of profiles begins to collapse, with its error bar.
local Family = require "ylem.study.family"
local Hunt = require "ylem.study.hunt"
local Problem = require "ylem.study.problem"
local budget = require "ylem.study.budget"
local check = require "ylem.util.check"
local findings = require "ylem.study.findings"
local process = require "ylem.util.process"
local report = require "ylem.study.report"
local settings_of = require "ylem.study.settings"

local OPTIONS = {
  profile = { check.kind("a function(amplitude) that returns a profile", check.func.accepts), required = true },
  tolerance = { check.positive, default = 1e-4 },
  patience = { check.positive },
  low = { check.number },
  high = { check.number },
}
for name, rule in pairs(Problem.OPTIONS) do OPTIONS[name] = rule end

local SCOUTING, STAGE = 1e-2, 100 -- the accuracy of the first grid, and the most that one grid gains on the last
local FINEST = 1e-9 -- of the accuracies that a search tries for
local BRACKET_SHARE, OTHER_SHARES = 0.15, 0.2 -- of the tolerance
local PROBE_DEPTH = 15 -- how many tolerances below the threshold the variations are compared
local MOST_PASSES = 3

---@class ylem.Location
---@field settings ylem.Settings
---@field amplitude number
---@field low number
---@field high number
---@field shares? table<string, number>
---@field order? number

---@param bracket ylem.Bracket
---@param settings ylem.Settings
---@return ylem.Location
local function location(bracket, settings)
  local low, high = math.min(bracket.low, bracket.high), math.max(bracket.low, bracket.high)
  return { settings = settings, amplitude = (low + high) / 2, low = low, high = high, bracket = bracket }
end

---Finds the threshold roughly, on a grid that costs little, and makes sure that there is only one.
---@param hunt ylem.Hunt
---@param options table
---@return ylem.Location, number scale of the amplitude
local function scout(hunt, options)
  local family, problem = hunt.family, hunt.problem
  local guess = options.low and options.high and (options.low + options.high) / 2 or family:guess(problem.fluid.w)
  local is_made, example = pcall(family.at, guess)
  example = is_made and example or family.at(options.low or guess)
  if problem.symmetry == "spherical" and not example.is_round then
    check.fail 'ylem.study.threshold: the profile is not round; give a `symmetry` that it has, such as "axial"'
  end
  local settings = settings_of.choose(problem, example, SCOUTING)
  local bracket = hunt:find_bracket(settings, guess, options)
  local width = math.min(bracket.high - bracket.low, 0.1 * math.max(math.abs(bracket.low), math.abs(bracket.high)))
  hunt:narrow(bracket, settings, width / 4, width)
  local scale = family:scale(bracket.low, width / 4)
  hunt:narrow(bracket, settings, SCOUTING * scale / 4, width)
  local range =
    { options.low or bracket.low - math.abs(bracket.low), options.high or bracket.high + 3 * math.abs(bracket.high) }
  hunt:try(bracket, settings, family:suspects(range, bracket.low))
  bracket:check_order(SCOUTING * scale)
  hunt:forgive()
  return location(bracket, settings), scale
end

---How far each variation moves the threshold. One run below it tells, by how much nearer to collapse it comes; a
---run farther below gives the rate of exchange. Where the density does not scale, it takes a search.
---@param hunt ylem.Hunt
---@param found ylem.Location
---@param depth number how far below the threshold to compare
---@param half_width number of such a search
---@return table<string, number> shifts, number blur how finely the searches could tell them
local function shifts(hunt, found, depth, half_width)
  local variations, remoteness = budget.variations(hunt.problem, found.settings), {}
  for _, variation in ipairs(variations) do variation.amplitude = found.amplitude - depth end
  local coarse = settings_of.coarsened(found.settings, settings_of.COARSENING)
  table.insert(
    variations,
    #variations,
    { name = "deeper", settings = coarse, amplitude = found.amplitude - 1.3 * depth }
  )
  for index, outcome in ipairs(hunt:run_all(variations)) do
    remoteness[variations[index].name] = outcome.verdict == "dispersal" and found.bracket:remoteness(outcome) or nil
  end
  local usual, gain = remoteness.fine, (remoteness.deeper or 0) - (remoteness.coarse or math.huge)
  local does_scale, values, blur = usual and gain > 0.03 * usual, { fine = 0 }, 0
  for _, variation in ipairs(variations) do
    local name = variation.name
    if does_scale and remoteness[name] then
      values[name] = 0.3 * depth * (remoteness[name] - usual) / gain
    elseif name ~= "fine" and name ~= "deeper" and not variation.is_optional then
      local other =
        location(hunt:relocate(variation.settings, found.amplitude, 3 * half_width, half_width), variation.settings)
      values[name], blur = other.amplitude - found.amplitude, math.max(blur, (other.high - other.low) / 2)
    end
  end
  return values, blur
end

---@param hunt ylem.Hunt
---@param settings ylem.Settings
---@param earlier ylem.Location
---@param spread number how far off that may be
---@param tolerance number
---@return ylem.Location
local function locate(hunt, settings, earlier, spread, tolerance)
  local found = location(hunt:relocate(settings, earlier.amplitude, spread, BRACKET_SHARE * tolerance), settings)
  process.inform(
    "n = %d: the threshold is between %.9g and %.9g",
    hunt.problem:grid_for(settings, 1).n,
    found.low,
    found.high
  )
  return found
end

---Locates the threshold and measures its errors, with better settings each time that those are too large.
---@param hunt ylem.Hunt
---@param earlier ylem.Location
---@param spread number
---@param tolerance number
---@param scale number
---@return ylem.Location
local function measure(hunt, earlier, spread, tolerance, scale)
  local problem, best = hunt.problem, nil
  local settings = settings_of.choose(problem, hunt.family.at(earlier.low), math.min(tolerance / scale, SCOUTING / 4))
  settings = settings_of.final(problem, settings)
  for _ = 1, problem.grid and 1 or MOST_PASSES do
    local found = locate(hunt, settings, best or earlier, spread, tolerance)
    local width = found.high - found.low
    local depth = math.max(math.min(PROBE_DEPTH * tolerance, SCOUTING * scale), 2 * width)
    local values, blur = shifts(hunt, found, depth, math.max(width / 2, BRACKET_SHARE * tolerance))
    found.shares, found.order = budget.shares(values)
    found.shares.bracket = width / 2 + blur
    spread = budget.total(found.shares)
    if best and spread > budget.total(best.shares) then return best end
    best = found
    if spread <= tolerance then break end
    local wanted =
      settings_of.improved(problem, settings, found.shares, OTHER_SHARES * tolerance, math.max(2, found.order))
    if width > 3 * BRACKET_SHARE * tolerance then wanted = settings_of.scaled(wanted, { core = 0.5 }) end
    local affordable, is_as_wanted = settings_of.affordable(problem, wanted)
    if not is_as_wanted and problem:work(affordable) < 1.5 * problem:work(settings) then break end
    settings = affordable
  end
  return best
end

---@param options table see docs/reference.md
---@return ylem.Threshold
return function(options)
  options = check.options("ylem.study.threshold", options, OPTIONS)
  if options.low and options.high and options.low >= options.high then
    check.fail("ylem.study.threshold: low = %g must be below high = %g", options.low, options.high)
  end
  local files = options.output and report.open(options.output, options.overwrite)
  if process.check then process.finish_check() end
  local hunt = Hunt.new(Problem.new(options), Family.new(options.profile))
  local found, scale = scout(hunt, options)
  local tolerance, accuracy = math.max(options.tolerance, FINEST * scale), SCOUTING
  local spread = math.max(found.high - found.low, accuracy * scale / 4)
  while not options.grid and accuracy / STAGE > 3 * tolerance / scale do
    accuracy = accuracy / STAGE
    local settings = settings_of.choose(hunt.problem, hunt.family.at(found.low), accuracy)
    found, spread = locate(hunt, settings, found, spread, accuracy * scale), accuracy * scale / 2
  end
  return findings.threshold(hunt, measure(hunt, found, spread, tolerance, scale), options.tolerance, files)
end
