-- The runs at one choice of settings, and where they say that the threshold lies.
local check = require "ylem.util.check"

---@class ylem.Bracket
---@field trials ylem.Trial[] by rising amplitude
---@field exponent number roughly γ
---@field low? number the highest amplitude that dispersed
---@field high? number the lowest that collapsed
---@field wall? ylem.Trial the lowest above `low` whose data cannot be made
local Bracket = {}
Bracket.__index = Bracket

---@param exponent number
---@return ylem.Bracket
function Bracket.new(exponent) return setmetatable({ trials = {}, exponent = exponent }, Bracket) end

---@param trial ylem.Trial
function Bracket:add(trial)
  local amplitude = trial.amplitude
  table.insert(self.trials, trial)
  table.sort(self.trials, function(a, b) return a.amplitude < b.amplitude end)
  if trial.verdict == "dispersal" then self.low = math.max(self.low or amplitude, amplitude) end
  if trial.verdict == "collapse" then self.high = math.min(self.high or amplitude, amplitude) end
  self.wall = nil
  for _, other in ipairs(self.trials) do
    self.wall = self.wall or other.verdict == "invalid" and other.amplitude > (self.low or -math.huge) and other or nil
  end
end

---Refuses verdicts that are out of order by more than the runs can be trusted to.
---@param slack number
function Bracket:check_order(slack)
  if not (self.low and self.high and self.low - self.high > slack) then return end
  check.fail(
    "ylem.study.threshold: the family is not monotonic: it collapses at amplitude %.6g but disperses at %.6g. "
      .. "Give a `low` that disperses and a `high` above it that collapses",
    self.high,
    self.low
  )
end

---The stretches between `low` and `high` that no run has tried: one, or two if some runs were undecided.
---@return number[][]
function Bracket:gaps()
  local first, last
  for _, trial in ipairs(self.trials) do
    if trial.amplitude > self.low and trial.amplitude < self.high then
      first, last = first or trial.amplitude, trial.amplitude
    end
  end
  return first and { { self.low, first }, { last, self.high } } or { { self.low, self.high } }
end

---Below the threshold, the highest density goes as (A_c − A)^−2γ. So this goes as A_c − A.
---@param trial ylem.Trial
---@return number?
function Bracket:remoteness(trial) return trial.density and trial.density ^ (-0.5 / self.exponent) end

---The dispersing runs that are nearest to the threshold, as { amplitude, remoteness }, nearest first.
---@return number[][]
function Bracket:approach()
  local points = {}
  for index = #self.trials, 1, -1 do
    local trial, nearer = self.trials[index], points[#points]
    local x = trial.verdict == "dispersal" and self:remoteness(trial)
    if x and (not nearer or x > 1.3 * nearer[2]) then points[#points + 1] = { trial.amplitude, x } end
  end
  return points
end

---The distance from the first point to the threshold, if that goes as the remoteness to a power.
---@param a number[]
---@param b number[]
---@param power number
---@return number
local function distance(a, b, power) return (a[1] - b[1]) / ((b[2] / a[2]) ^ power - 1) end

---Where the scaling of the density puts the threshold, and how far off that may be. A third run gives the power,
---which comes close to 1 only slowly.
---@return number? estimate, number? uncertainty
function Bracket:predict()
  local a, b, c = unpack(self:approach(), 1, 3)
  if not b or a[1] ~= self.low then return nil end
  local straight = distance(a, b, 1)
  if not c then return a[1] + 0.87 * straight, 0.17 * straight end
  local lower, upper = 0.5, 2
  for _ = 1, 30 do
    local power = (lower + upper) / 2
    if distance(a, b, power) > distance(a, c, power) then
      upper = power
    else
      lower = power
    end
  end
  local curved = distance(a, b, (lower + 1) / 2)
  return a[1] + curved, 0.03 * curved + 0.3 * math.abs(curved - straight)
end

---@param range number[]
---@param count integer
---@param list? number[] to add to
---@return number[]
local function divide(range, count, list)
  list = list or {}
  for index = 1, count do list[#list + 1] = range[1] + (range[2] - range[1]) * index / (count + 1) end
  return list
end

---Amplitudes on both sides of the predicted threshold, if there is a prediction to go by.
---@param count integer
---@param half_width number that the bracket is to have
---@return number[]?
function Bracket:aim(count, half_width)
  local estimate, uncertainty = self:predict()
  local top = self.high or self.wall and self.wall.amplitude or math.huge
  if not estimate or estimate >= top or (self.high and #self:gaps() > 1) then return nil end
  local reach = math.max(uncertainty, 0.99 * half_width * (count - 1))
  local from, to = math.max(estimate - reach, self.low), math.min(estimate + reach, top)
  -- An end that is known already needs no run.
  local spaces = count - 1 + (from == self.low and 1 or 0) + (to == top and 1 or 0)
  local amplitudes = {}
  for index = 1, count do amplitudes[index] = from + (to - from) * (index - (from == self.low and 0 or 1)) / spaces end
  return amplitudes
end

---Amplitudes that divide what is left evenly; none once that has become narrow beside the undecided runs.
---@param count integer
---@return number[]
function Bracket:divide(count)
  local gaps, amplitudes = self:gaps(), {}
  if #gaps == 1 then return divide(gaps[1], count) end
  for _, gap in ipairs(gaps) do
    if gap[2] - gap[1] > (self.high - self.low) / 5 then divide(gap, math.ceil(count / 2), amplitudes) end
  end
  return amplitudes
end

return Bracket
