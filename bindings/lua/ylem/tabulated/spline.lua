-- The natural cubic spline through some points.
local sorted = require "ylem.util.sorted"

---The second derivatives, from their tridiagonal equations.
---@param x number[]
---@param y number[]
---@return number[]
local function curvatures(x, y)
  local bend, gain = { 0 }, { 0 }
  for i = 2, #x - 1 do
    local before, after = x[i] - x[i - 1], x[i + 1] - x[i]
    local pivot = 2 * (before + after) - before * gain[i - 1]
    gain[i] = after / pivot
    bend[i] = (6 * ((y[i + 1] - y[i]) / after - (y[i] - y[i - 1]) / before) - before * bend[i - 1]) / pivot
  end
  bend[#x] = 0
  for i = #x - 1, 2, -1 do bend[i] = bend[i] - gain[i] * bend[i + 1] end
  return bend
end

---@param x number[] rising
---@param y number[]
---@return fun(at: number): number, number value and slope
return function(x, y)
  local bend = curvatures(x, y)
  return function(at)
    local low = sorted.locate(x, at)
    local high = low + 1
    local width, s = x[high] - x[low], at - x[low]
    local third = (bend[high] - bend[low]) / width
    local slope = (y[high] - y[low]) / width - width * (2 * bend[low] + bend[high]) / 6
    return y[low] + s * (slope + s * (bend[low] / 2 + s * third / 6)), slope + s * (bend[low] + s * third / 2)
  end
end
