-- Where a map's axes are marked, in gnuplot's words.
local ticks = {}

---A round step that leaves at most six marks: a map is narrower than gnuplot's own choice allows for.
---@param span number
---@return number
local function round_step(span)
  local least = span / 6
  local decade = 10 ^ math.floor(math.log10(least))
  return decade * (least < 2 * decade and 2 or least < 5 * decade and 5 or 10)
end

---@param range number[]
---@return string
function ticks.linear(range) return ("%.15g"):format(round_step(range[2] - range[1])) end

---@param range number[] of logarithms
---@return string[]
local function within_decade(range)
  local low, high, marks = 10 ^ range[1], 10 ^ range[2], {}
  local step = round_step(high - low)
  for count = 0, 6 do
    local value = (math.ceil(low / step) + count) * step
    marks[count + 1] = ('"%.10g" %.15g'):format(value, math.log10(value))
  end
  return marks
end

---@param range number[] of logarithms
---@return string[]
local function by_decades(range)
  local span, marks = range[2] - range[1], {}
  local stride = math.ceil(span / 8)
  for power = stride * math.floor(range[1] / stride), range[2], stride do
    for digit = 1, stride == 1 and 9 or 1 do
      local label = digit == 1 and ("10^{%d}"):format(power) or ""
      if span < 2 and (digit <= 2 or digit == 5) then label = ("%g"):format(digit * 10 ^ power) end
      marks[#marks + 1] = ('"%s" %.15g %d'):format(label, power + math.log10(digit), label == "" and 1 or 0)
    end
  end
  return marks
end

---For an axis that holds decimal logarithms, since gnuplot cannot put an image on a logarithmic one.
---@param range number[] of logarithms
---@return string
function ticks.logarithmic(range)
  return "(" .. table.concat((range[2] - range[1] < 1 and within_decade or by_decades)(range), ", ") .. ")"
end

return ticks
