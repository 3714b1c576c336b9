-- The points of a scan: every combination of its parameters' values.
local check = require "ylem.util.check"
local json = require "ylem.util.json"
local text = require "ylem.util.text"

local points = {}

---@alias ylem.Plain number|string|boolean
---@alias ylem.Point table<string, ylem.Plain>

local MOST = 100000

local VALUES = check.list(
  check.kind(
    "a finite number, a string or a boolean",
    function(v) return check.is_finite(v) or type(v) == "string" or type(v) == "boolean" end
  )
)

---@param name any
---@param values any
local function check_axis(name, values)
  if type(name) ~= "string" then check.fail "ylem.scan: over needs a name for each list, as in { w = { 0.1, 0.2 } }" end
  if name == "error" then check.fail "ylem.scan: over cannot have 'error', which is the column of the failures" end
  local seen = {}
  for _, value in ipairs(check.value("ylem.scan: over." .. name, values, VALUES)) do
    if seen[value] then check.fail("ylem.scan: over.%s has %s twice", name, text.value(value)) end
    seen[value] = true
  end
  if #values == 0 then check.fail("ylem.scan: over.%s has no values", name) end
end

---The names go in alphabetical order, and the last varies fastest.
---@param over table<string, ylem.Plain[]>
---@return ylem.Point[]
function points.of(over)
  local count, names, all = 1, text.keys(over), {}
  for name, values in pairs(over) do
    check_axis(name, values)
    count = count * #values
  end
  if #names == 0 then check.fail "ylem.scan: over needs a parameter, as in { w = { 0.1, 0.2 } }" end
  if count > MOST then check.fail("ylem.scan: over makes %.0f points, and the limit is %d", count, MOST) end
  for index = 1, count do
    local point, rest = {}, index - 1
    for place = #names, 1, -1 do
      local values = over[names[place]]
      point[names[place]], rest = values[rest % #values + 1], math.floor(rest / #values)
    end
    all[index] = point
  end
  return all
end

---The same for equal points, and for no others.
---@param point ylem.Point
---@return string
function points.key(point) return json.encoded(point).source end

---As in "p = 1, w = 0.2".
---@param point ylem.Point
---@param names? string[] the values to show, if not all
---@return string
function points.describe(point, names)
  local parts = {}
  for index, name in ipairs(names or text.keys(point)) do
    local value = point[name]
    parts[index] = name .. " = " .. (type(value) == "number" and ("%.6g"):format(value) or tostring(value))
  end
  return table.concat(parts, ", ")
end

---A word as it can stand in a file's name.
---@param word string
---@return string
function points.escape(word)
  return (word:gsub("[^%w_.+\128-\255-]", function(sign) return ("%%%02X"):format(sign:byte()) end))
end

---As in "p=1,w=0.2", with every digit, for a folder's name.
---@param point ylem.Point
---@return string
function points.label(point)
  local parts = {}
  for index, name in ipairs(text.keys(point)) do
    local value = point[name]
    value = type(value) == "number" and text.number(value) or tostring(value)
    parts[index] = points.escape(name) .. "=" .. points.escape(value)
  end
  return table.concat(parts, ",")
end

return points
