-- A function as Chebyshev series on panels, each as narrow as it needs to be, with its slope and its integral.
local panels = {}

local TERMS, MOST_PANELS = 16, 4000

local COSINES = {} -- [k][j]: T_(k − 1) at node j
for k = 1, TERMS do
  COSINES[k] = {}
  for j = 1, TERMS do COSINES[k][j] = math.cos(math.pi * (k - 1) * (j - 0.5) / TERMS) end
end

---@class ylem.Panel
---@field from number
---@field to number
---@field series number[] the coefficients of T_0, T_1, ...
---@field slope number[] those of its derivative
---@field integral number[] those of its integral from `from`
---@field area number its integral over the panel

---@param series number[]
---@param t number between −1 and 1
---@return number
local function clenshaw(series, t)
  local a, b = 0, 0
  for k = #series, 2, -1 do a, b = series[k] + 2 * t * a - b, a end
  return series[1] + t * a - b
end

---@param f fun(x: number): number
---@param from number
---@param to number
---@return number[] series, number largest of the values
local function interpolate(f, from, to)
  local values, series, largest = {}, {}, 0
  for j = 1, TERMS do
    values[j] = f(from + (to - from) * (1 + COSINES[2][j]) / 2)
    largest = math.max(largest, math.abs(values[j]))
  end
  for k = 1, TERMS do
    local sum, cosines = 0, COSINES[k]
    for j = 1, TERMS do sum = sum + values[j] * cosines[j] end
    series[k] = (k == 1 and 1 or 2) * sum / TERMS
  end
  return series, largest
end

---@param series number[]
---@param from number
---@param to number
---@return ylem.Panel
local function new_panel(series, from, to)
  local half, slope, integral = (to - from) / 2, {}, { 0 }
  for k = 1, TERMS do
    slope[k], integral[k + 1] = 0, half * ((k == 1 and 2 or 1) * series[k] - (series[k + 2] or 0)) / (2 * k)
  end
  for k = TERMS - 1, 1, -1 do slope[k] = (slope[k + 2] or 0) + 2 * k * series[k + 1] / half end
  slope[1], integral[1] = slope[1] / 2, -clenshaw(integral, -1)
  return { from = from, to = to, series = series, slope = slope, integral = integral, area = clenshaw(integral, 1) }
end

---Halves the intervals between `edges` until the integral over each is within `tolerance`. The wider ones must also
---follow f to ten digits of its size there, as its slope needs where it is small.
---@param f fun(x: number): number
---@param edges number[] rising, and about 1 apart
---@param tolerance number
---@return ylem.Panel[]? list nil if f is too rough
---@return number? place where it is
function panels.fit(f, edges, tolerance)
  local list = {}
  local function cover(from, to)
    if #list >= MOST_PANELS then return end
    local series, largest = interpolate(f, from, to)
    local miss, width = math.abs(series[TERMS]) + math.abs(series[TERMS - 1]), to - from
    -- A jump may hide between the outermost node and the edge.
    miss = math.max(miss, math.abs(f(from) - clenshaw(series, -1)), math.abs(f(to) - clenshaw(series, 1)))
    if width < 1e-12 or miss * width <= tolerance and (miss <= 1e-10 * largest or width < 0.2) then
      list[#list + 1] = new_panel(series, from, to)
    else
      cover(from, (from + to) / 2)
      cover((from + to) / 2, to)
    end
  end
  for index = 2, #edges do cover(edges[index - 1], edges[index]) end
  if #list >= MOST_PANELS then return nil, list[#list].to end
  return list
end

---@param panel ylem.Panel
---@param which "series"|"slope"|"integral"
---@param x number
---@return number
function panels.at(panel, which, x)
  local t = 2 * (x - panel.from) / (panel.to - panel.from) - 1
  return clenshaw(panel[which], t)
end

---The last panel whose `key` does not exceed x, or else the first.
---@param list ylem.Panel[]
---@param key string a field that rises along the list
---@param x number
---@return ylem.Panel
function panels.find(list, key, x)
  local low, high = 1, #list + 1
  while high - low > 1 do
    local middle = math.floor((low + high) / 2)
    if list[middle][key] <= x then
      low = middle
    else
      high = middle
    end
  end
  return list[low]
end

return panels
