-- Closing in on a threshold: rounds of runs, one for each core, from a first bracket to a narrow one.
local Bracket = require "ylem.study.bracket"
local check = require "ylem.util.check"
local trial = require "ylem.study.trial"
local workers = require "ylem.util.workers"

---@class ylem.Hunt
---@field problem ylem.Problem
---@field family ylem.Family
---@field attempt integer the first that is worth making
---@field log ylem.Trial[] every run
local Hunt = {}
Hunt.__index = Hunt

local MOST_AT_ONCE, MOST_ROUNDS = 16, 60
local WIDEST = 1e4 -- the factor either side of the first guess within which a bracket is sought

---@param problem ylem.Problem
---@param family ylem.Family
---@return ylem.Hunt
function Hunt.new(problem, family)
  return setmetatable({ problem = problem, family = family, attempt = 1, log = {} }, Hunt)
end

---Gives the first gauge another chance, for grids finer than those on which it failed.
function Hunt:forgive() self.attempt = 1 end

---@return ylem.Bracket
function Hunt:bracket() return Bracket.new(self.problem:critical_exponent()) end

---@param requests { amplitude: number, settings: ylem.Settings }[]
---@return ylem.Trial[]
function Hunt:run_all(requests)
  local tasks, trials, first = {}, {}, self.attempt
  for index, request in ipairs(requests) do
    tasks[index] = function() return trial.run(self.problem, self.family.at, request, first) end
  end
  for index, outcome in ipairs(workers.map(tasks)) do
    trials[index] = outcome.value or check.fail("ylem.study.threshold: a run failed: %s", outcome.failure)
    trials[index].n = self.problem:grid_for(requests[index].settings, 1).n
    -- A slicing that has failed once will fail again nearer to the threshold.
    self.attempt = math.max(self.attempt, math.min(trials[index].attempt or 1, 2))
    table.insert(self.log, trials[index])
  end
  return trials
end

---@param bracket ylem.Bracket
---@param settings ylem.Settings
---@param amplitudes number[]
function Hunt:try(bracket, settings, amplitudes)
  local requests = {}
  for index, amplitude in ipairs(amplitudes) do requests[index] = { amplitude = amplitude, settings = settings } end
  for _, outcome in ipairs(self:run_all(requests)) do bracket:add(outcome) end
end

---@param bracket ylem.Bracket
---@param is_rising boolean which end was not found
local function give_up(bracket, is_rising)
  local trials = bracket.trials
  local first, last = trials[1], trials[#trials]
  local message = "ylem.study.threshold: "
  if not bracket.low and not bracket.high then
    local example = trials[math.ceil(#trials / 2)]
    check.fail("%sno run could be decided; at amplitude %.6g: %s", message, example.amplitude, example.why)
  elseif is_rising and bracket.wall then
    local format = "%sthe family never collapses: it disperses up to amplitude %.6g, and has no valid data at %.6g: %s"
    check.fail(format, message, bracket.low, bracket.wall.amplitude, bracket.wall.why)
  elseif is_rising then
    check.fail(
      "%sthe family never collapses, at amplitudes from %.6g to %.6g",
      message,
      first.amplitude,
      last.amplitude
    )
  end
  check.fail("%sthe family always collapses, at amplitudes from %.6g to %.6g", message, first.amplitude, last.amplitude)
end

---The next two amplitudes on the way to an end of the bracket, by growing factors; none if the way has run out.
---@param bracket ylem.Bracket
---@param guess number
---@param factor number
---@return number[]
local function outwards(bracket, guess, factor)
  local trials, wall = bracket.trials, bracket.wall and bracket.wall.amplitude
  local lowest, highest = trials[1].amplitude, trials[#trials].amplitude
  local function beyond(from, by) return from + (by - 1) * math.max(math.abs(from), by > 1 and math.abs(guess) or 0) end
  if not bracket.low then
    local is_over = math.abs(lowest) < math.abs(guess) / WIDEST or math.abs(lowest) > WIDEST * math.abs(guess)
    local upwards = not bracket.high and not wall and beyond(highest, factor)
    return is_over and {} or { beyond(lowest, 1 / factor), upwards or beyond(lowest, factor ^ -2) }
  end
  if not wall then
    return highest > WIDEST * math.abs(guess) and {} or { beyond(highest, factor), beyond(highest, factor ^ 2) }
  end
  local from = bracket.low
  for _, other in ipairs(trials) do from = other.amplitude < wall and math.max(from, other.amplitude) or from end
  return wall - from < 1e-3 * math.abs(wall) and {} or { from + (wall - from) / 2, from + (wall - from) * 7 / 8 }
end

---A first bracket, about a guess or between the ends that the user gave.
---@param settings ylem.Settings
---@param guess number
---@param given { low?: number, high?: number }
---@return ylem.Bracket
function Hunt:find_bracket(settings, guess, given)
  local bracket, factor = self:bracket(), 1.12
  local low = given.low or math.min(guess, given.high and given.high - 0.1 * math.abs(given.high) or guess)
  self:try(bracket, settings, { low, given.high or low + (factor - 1) * math.abs(low ~= 0 and low or guess) })
  while not (bracket.low and bracket.high) do
    local is_rising = bracket.low ~= nil
    local is_bounded = is_rising and given.high and not bracket.wall or bracket.high and given.low
    local amplitudes = not is_bounded and outwards(bracket, guess, factor) or {}
    if #amplitudes == 0 then
      local trials = bracket.trials
      self:try(
        bracket,
        settings,
        self.family:suspects({ trials[1].amplitude, trials[#trials].amplitude }, bracket.low or bracket.high or low)
      )
      if not (bracket.low and bracket.high) then give_up(bracket, is_rising) end
    end
    self:try(bracket, settings, amplitudes)
    factor = factor ^ 2
  end
  bracket:check_order(0)
  return bracket
end

---Narrows a bracket. An end that it lacks is sought in growing strides.
---@param bracket ylem.Bracket
---@param settings ylem.Settings
---@param half_width number
---@param stride number
function Hunt:narrow(bracket, settings, half_width, stride)
  local count, earlier_width = math.max(2, math.min(workers.count(), MOST_AT_ONCE)), math.huge
  for round = 1, MOST_ROUNDS do
    local width = bracket.low and bracket.high and bracket.high - bracket.low or math.huge
    if width <= 2 * half_width then return end
    -- The scaling is followed for as long as it does better than halving.
    local is_gaining = width < earlier_width / 2 or width == math.huge and round <= 3
    local amplitudes = is_gaining and bracket:aim(count, half_width) or width < math.huge and bracket:divide(count)
    if not amplitudes then
      local trials, way = bracket.trials, bracket.low and 1 or -1
      local from = trials[bracket.low and #trials or 1].amplitude
      amplitudes, stride = { from + way * stride, from + way * 3 * stride }, 6 * stride
      if bracket.wall and bracket.low or round > 12 then give_up(bracket, bracket.low ~= nil) end
    end
    if #amplitudes == 0 then return end
    self:try(bracket, settings, amplitudes)
    earlier_width = width
  end
end

---The threshold under other settings, when it is known to lie near `guess`.
---@param settings ylem.Settings
---@param guess number
---@param spread number how far off that may be
---@param half_width number
---@return ylem.Bracket
function Hunt:relocate(settings, guess, spread, half_width)
  local bracket = self:bracket()
  self:try(bracket, settings, { guess - 1.5 * spread, guess - 0.5 * spread })
  self:narrow(bracket, settings, half_width, spread)
  return bracket
end

return Hunt
