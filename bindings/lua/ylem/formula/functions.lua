-- The functions that formulas can call. Each also works on plain numbers.
local check = require "ylem.util.check"
local symbol = require "ylem.formula.symbol"

local functions = {}

---1 where a < b, and 0 elsewhere. Multiply conditions for "and"; add them for "or".
---@param a ylem.Value
---@param b ylem.Value
---@return ylem.Value
function functions.less(a, b)
  if type(a) == "number" and type(b) == "number" then return a < b and 1 or 0 end
  local comparison, caller = symbol.binary("less", a, b), debug.getinfo(2, "S")
  if caller and not check.is_library(caller.source) then symbol.expect_use(comparison) end
  return comparison
end

---@param a ylem.Value
---@param b ylem.Value
---@return ylem.Value
function functions.greater(a, b) return functions.less(b, a) end

---`yes` where the condition is positive (or true), and `no` elsewhere.
---@param condition ylem.Value|boolean
---@param yes ylem.Value
---@param no ylem.Value
---@return ylem.Value
function functions.where(condition, yes, no)
  if yes == nil or no == nil then check.fail "ylem.where takes a condition and two values" end
  if type(condition) == "number" then condition = condition > 0 end
  if type(condition) == "boolean" then
    symbol.use(condition and no or yes) -- it is passed over on purpose
    return condition and yes or no
  end
  return symbol.leaf("where", symbol.node(condition), symbol.node(yes), symbol.node(no))
end

---The value at the far point, where the box is least disturbed.
---@param value ylem.Value
---@return ylem.Value
function functions.far(value) return type(value) == "number" and value or symbol.unary("far", value) end

---@type table<string, fun(a: ylem.Value, b: ylem.Value): ylem.Value>
local SYMBOLIC = {
  ceil = function(a) return -math.floor(-a) end,
  deg = function(a) return a * (180 / math.pi) end,
  rad = function(a) return a * (math.pi / 180) end,
  log10 = function(a) return math.log(a) / math.log(10) end,
  pow = function(a, b) return a ^ b end,
  ldexp = function(a, b) return a * 2 ^ b end,
  modf = function(a) return a - math.fmod(a, 1), math.fmod(a, 1) end,
  log = function(a, base)
    if base == nil then return symbol.unary("log", a) end
    return math.log(a) / math.log(base)
  end,
}
for name in ("abs sqrt exp sin cos tan asin acos atan sinh cosh tanh floor"):gmatch "%S+" do
  SYMBOLIC[name] = function(a) return symbol.unary(name, a) end
end
for name in ("atan2 fmod min max"):gmatch "%S+" do
  SYMBOLIC[name] = function(a, b) return symbol.binary(name, a, b) end
end

---@param value any
---@return boolean
local function is_field(value) return type(value) == "cdata" or type(value) == "table" end

---@param name string
---@param plain function
---@return function
local function extended(name, plain)
  local symbolic = SYMBOLIC[name]
  local function pair(a, b)
    if type(a) == "number" and type(b) == "number" then return plain(a, b) end
    if type(a) == "number" and type(b) == "nil" then return plain(a) end
    if is_field(a) or is_field(b) then return symbolic(a, b) end
    local succeeded, result = pcall(plain, a, unpack { b })
    if not succeeded then check.fail("%s", (result:gsub("'%?'", "'" .. name .. "'"))) end
    return result
  end
  if name ~= "min" and name ~= "max" then return pair end
  return function(a, b, ...)
    local result = pair(a, b)
    for index = 1, select("#", ...) do result = pair(result, (select(index, ...))) end
    return result
  end
end

---Teaches `math` about symbols. On plain numbers it works as before.
function functions.extend_math()
  for name in pairs(SYMBOLIC) do rawset(math, name, extended(name, math[name])) end
end

return functions
