-- Looking a value up in a rising list.
local sorted = {}

---The interval that holds a value, or the nearest one if it lies outside them all.
---@param values number[] two or more
---@param value number
---@return integer below, number share of the way to the next
function sorted.locate(values, value)
  local low, high = 1, #values
  while high - low > 1 do
    local middle = math.floor((low + high) / 2)
    if values[middle] > value then
      high = middle
    else
      low = middle
    end
  end
  return low, (value - values[low]) / (values[high] - values[low])
end

return sorted
