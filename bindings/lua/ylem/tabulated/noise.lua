-- How far each row of a table may lie from the true curve. The digits say what to expect, and the scatter of the rows
-- says whether to believe them: r = 0.05 may well be exact, and 17 digits may be noise from the sixth on.
local spacing = require "ylem.tabulated.spacing"

local noise = {}

local UNIFORM = 1 / math.sqrt(12) -- the standard deviation of a rounding error, in quanta
local ARITHMETIC = 1e-15 -- the relative error of computing a value, or a fit, in double precision
local LOW_ORDER, HIGH_ORDER = 5, 8
local EXCESS = 1.5 -- more scatter than this, over what is expected, is no chance
local FEWEST_PLACES, MOST_PLACES = 20, 300

---@class ylem.Samples
---@field x number[] rising
---@field y number[]
---@field sigma number[] the standard deviation of each y

---@alias ylem.Places { stride: integer, [integer]: integer } the first rows of stencils, and the step within each

---Rows where y is on its way between its first and last values. Elsewhere rounding leaves flat steps, and no scatter.
---@param y number[]
---@param stride integer
---@return ylem.Places
local function places_of_change(y, stride)
  local span, changing, places = 0, {}, { stride = stride }
  for _, value in ipairs(y) do span = math.max(span, math.abs(value - y[1])) end
  for first = 1, #y - HIGH_ORDER * stride do
    local value = y[first + HIGH_ORDER / 2 * stride]
    local is_between = math.min(math.abs(value - y[1]), math.abs(value - y[#y])) > span / 50
    if is_between then changing[#changing + 1] = first end
  end
  for index = 1, #changing, math.ceil((#changing + 1) / MOST_PLACES) do places[#places + 1] = changing[index] end
  return places
end

---The typical size of the divided differences of y, as a multiple of what errors of size sigma would give.
---@param samples ylem.Samples
---@param places ylem.Places
---@param order integer
---@return number robust from their median
---@return number mean their root mean square
local function scatter(samples, places, order)
  local x, sizes, squares = samples.x, {}, 0
  for index, first in ipairs(places) do
    local last, difference, variance = first + order * places.stride, 0, 0
    for i = first, last, places.stride do
      local weight = 1
      for j = first, last, places.stride do
        if j ~= i then weight = weight * (x[last] - x[first]) / (x[i] - x[j]) end
      end
      difference = difference + weight * (samples.y[i] - samples.y[first])
      variance = variance + (weight * samples.sigma[i]) ^ 2
    end
    local size = math.abs(difference) / math.sqrt(variance)
    sizes[index] = size == size and size or math.huge
    squares = squares + sizes[index] ^ 2
  end
  table.sort(sizes)
  return (sizes[math.ceil(#sizes / 2)] or 0) / 0.675, math.sqrt(squares / math.max(#sizes, 1))
end

---Undoes the rounding of evenly spaced x, if y is the smoother for it: y may have been computed from the rounded x.
---@param samples ylem.Samples
---@return ylem.Samples
local function with_even_spacing(samples)
  local even = spacing.restored(samples.x --[[@as ylem.Column]])
  if not even then return samples end
  local restored, gain, stride = { x = even, y = samples.y, sigma = samples.sigma }, 1, 1
  -- Rounding can drift slowly from row to row, and then shows only between rows that are far apart.
  while stride * HIGH_ORDER < #even do
    local places = places_of_change(samples.y, stride)
    local _, before = scatter(samples, places, HIGH_ORDER)
    local _, after = scatter(restored, places, HIGH_ORDER)
    gain, stride = gain * (1 + before) / (1 + after), 3 * stride
  end
  return gain > 1 and restored or samples
end

---Adds the error that rounding x makes in y.
---@param samples ylem.Samples
---@param quantum fun(x: number): number
---@return ylem.Samples
local function with_rounded_x(samples, quantum)
  local x, y, sigma = samples.x, samples.y, {}
  for index = 1, #x do
    local before, after = math.max(index - 2, 1), math.min(index + 2, #x)
    local shift = UNIFORM * quantum(x[index]) * (y[after] - y[before]) / (x[after] - x[before])
    sigma[index] = math.sqrt(samples.sigma[index] ^ 2 + shift ^ 2)
  end
  return { x = x, y = y, sigma = sigma }
end

---Raises every error to the scatter that the rows show.
---@param samples ylem.Samples
---@param places ylem.Places
---@return ylem.Samples
local function with_scatter(samples, places)
  local ones, sigma = {}, {}
  for index = 1, #samples.x do ones[index] = 1 end
  local _, level = scatter({ x = samples.x, y = samples.y, sigma = ones }, places, HIGH_ORDER)
  for index, value in ipairs(samples.sigma) do sigma[index] = math.max(value, level) end
  return { x = samples.x, y = samples.y, sigma = sigma }
end

---@param y ylem.Column
---@return number[]
local function rounding_errors(y)
  local sigma, floor = {}, 1e-100
  for index, value in ipairs(y) do
    sigma[index] = UNIFORM * y.quantum(value)
    floor = math.max(floor, sigma[index] / 100, ARITHMETIC * math.abs(value))
  end
  -- A tail that keeps its significant digits down to 1e-300 need not be followed that far.
  for index, value in ipairs(sigma) do sigma[index] = math.max(value, floor) end
  return sigma
end

---@param data ylem.Columns
---@return ylem.Samples
function noise.estimate(data)
  local samples = with_even_spacing { x = data.x, y = data.y, sigma = rounding_errors(data.y) }
  local places = places_of_change(data.y, 1)
  if #places < FEWEST_PLACES then return samples end
  -- The differences of a smooth curve fall with their order, and those of noise do not.
  local typical, mean = scatter(samples, places, HIGH_ORDER)
  local lower_typical, lower_mean = scatter(samples, places, LOW_ORDER)
  if mean > EXCESS and mean > lower_mean / 2 then
    local blurred = with_rounded_x(samples, data.x.quantum)
    local _, remaining = scatter(blurred, places, HIGH_ORDER)
    if 1 / EXCESS ^ 2 < remaining and remaining < EXCESS then return blurred end
  end
  return typical > EXCESS and typical > lower_typical / 2 and with_scatter(samples, places) or samples
end

return noise
