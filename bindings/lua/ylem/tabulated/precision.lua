-- How a column of numbers was rounded. The values tell, and not their text: 0.7996 is often printed with 18 digits.
local precision = {}

local DOUBLE_DIGITS, SINGLE_DIGITS, MOST_SAMPLES = 15, 6, 300

---@param value number
---@return number the step between neighbouring numbers of single precision
local function single_step(value) return math.ldexp(1, math.max(select(2, math.frexp(value)) - 24, -149)) end

---@param value number
---@return number
local function to_single(value) return math.floor(value / single_step(value) + 0.5) * single_step(value) end

---@param value number
---@param digits integer
---@return string
local function printed(value, digits) return ("%." .. digits - 1 .. "e"):format(value) end

---@param value number positive
---@return integer digits up to the last that is not zero
---@return integer exponent
local function significant(value)
  local fraction, exponent = printed(value, DOUBLE_DIGITS):match "^%d%.(%d-)0*e(.*)$"
  return 1 + #fraction, tonumber(exponent)
end

---Whether each value is a number of single precision, to as many digits as it has.
---@param samples number[]
---@return boolean
local function are_single(samples)
  for _, value in ipairs(samples) do
    local digits = significant(value)
    if printed(to_single(value), digits) ~= printed(value, digits) then return false end
  end
  return true
end

---The short decimal that was stored in single precision as this value, if there is one.
---@param value number
---@return number
local function before_single(value)
  local short = tonumber(printed(value, SINGLE_DIGITS))
  return to_single(short) == to_single(value) and short or value
end

---Allows for a fixed number of decimals, a fixed number of significant digits, and single precision, all at once.
---@param values number[]
---@return fun(value: number): number quantum the step to which a value of this size was rounded
function precision.of(values)
  local samples = {}
  for sample = 1, math.min(#values, MOST_SAMPLES) do
    -- Steps of the golden ratio keep clear of any pattern in the digits.
    local index = #values > MOST_SAMPLES and math.ceil(sample * (math.sqrt(5) - 1) / 2 % 1 * #values) or sample
    if values[index] ~= 0 then samples[#samples + 1] = math.abs(values[index]) end
  end
  local largest = 0
  for _, value in ipairs(values) do
    if math.abs(value) > 1.1 * largest then
      largest = math.abs(value)
      samples[#samples + 1] = largest
    end
  end
  if #samples == 0 then
    return function() return 0 end
  end
  local is_single, most_digits, last_place = are_single(samples), 1, math.huge
  for _, value in ipairs(samples) do
    local digits, exponent = significant(is_single and before_single(value) or value)
    most_digits, last_place = math.max(most_digits, digits), math.min(last_place, exponent + 1 - digits)
  end
  return function(value)
    if value == 0 then return 10 ^ last_place end
    local place = math.max(last_place, math.floor(math.log10(math.abs(value))) + 1 - most_digits)
    return math.max(10 ^ place, is_single and single_step(value) or 0)
  end
end

return precision
