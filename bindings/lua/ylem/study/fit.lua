-- ylem.fit_line: the least-squares line through some points, for scaling laws and extrapolations.
local check = require "ylem.util.check"

---@param count integer
---@param term fun(index: integer): number
---@return number
local function total(count, term)
  local sum = 0
  for index = 1, count do sum = sum + term(index) end
  return sum
end

---@param x number[]
---@param y number[]
---@return { slope: number, intercept: number, slope_error: number }
return function(x, y)
  local count = #check.value("ylem.fit_line: x", x, check.list(check.number))
  check.value("ylem.fit_line: y", y, check.list(check.number, count))
  if count < 3 then check.fail("ylem.fit_line needs three points or more, not %d", count) end
  local mean_x = total(count, function(n) return x[n] end) / count
  local mean_y = total(count, function(n) return y[n] end) / count
  local spread = total(count, function(n) return (x[n] - mean_x) ^ 2 end)
  if spread == 0 then check.fail "ylem.fit_line needs points with different x" end
  local slope = total(count, function(n) return (x[n] - mean_x) * (y[n] - mean_y) end) / spread
  local scatter = total(count, function(n) return (y[n] - mean_y - slope * (x[n] - mean_x)) ^ 2 end)
  return { slope = slope, intercept = mean_y - slope * mean_x, slope_error = math.sqrt(scatter / (count - 2) / spread) }
end
