-- Recovering evenly spaced or log-spaced values from their rounded digits.
local spacing = {}

---The line through a column, or through its logarithm, against the number of the row: by weighted least squares.
---@param x ylem.Column
---@param is_logarithmic boolean
---@return fun(index: integer): number
local function progression(x, is_logarithmic)
  local top, total, sum_i, sum_ii, sum_v, sum_iv = x[#x], 0, 0, 0, 0, 0
  for index, value in ipairs(x) do
    if value > 0 then
      local i, v = index - 1, is_logarithmic and math.log(value / top) or value / top
      local weight = ((is_logarithmic and value or top) / x.quantum(value)) ^ 2
      total, sum_i, sum_ii = total + weight, sum_i + weight * i, sum_ii + weight * i * i
      sum_v, sum_iv = sum_v + weight * v, sum_iv + weight * i * v
    end
  end
  local step = (total * sum_iv - sum_i * sum_v) / (total * sum_ii - sum_i ^ 2)
  local start = (sum_v - step * sum_i) / total
  if x[1] == 0 and not is_logarithmic then
    start, step = 0, sum_iv / sum_ii
  end
  return function(index)
    local v = start + step * (index - 1)
    if index == 1 and x[1] == 0 then return 0 end -- a log-spaced table may have a row for the centre too
    return top * (is_logarithmic and math.exp(v) or v)
  end
end

---@param x ylem.Column
---@param value_at fun(index: integer): number
---@return ylem.Column? values if they rise, and each is within a quantum of the column's
local function matching(x, value_at)
  local values = { quantum = x.quantum }
  for index, written in ipairs(x) do
    local value = value_at(index)
    local is_rising = value >= 0 and (index == 1 or value > values[index - 1])
    if not (is_rising and math.abs(value - written) <= x.quantum(written)) then return nil end
    values[index] = value
  end
  return values
end

---@param x ylem.Column rising
---@return ylem.Column? the values before rounding, if they were evenly spaced in x or in log x
function spacing.restored(x) return matching(x, progression(x, false)) or matching(x, progression(x, true)) end

return spacing
