-- Symbols stand for fields while a formula is recorded: arithmetic on them builds the graph.
-- They are FFI structs because Lua lets only those object to `u.x == 0` and `u.alpha < 0.1`.
local Graph = require "ylem.formula.graph"
local check = require "ylem.util.check"
local ffi = require "ffi"
local process = require "ylem.util.process"
local text = require "ylem.util.text"

---@class ylem.Symbol
---@alias ylem.Value ylem.Symbol|number

local symbol = {}

---@type ylem.Graph?
local graph
local Symbol = ffi.typeof "struct { const int node, serial; }"

---@param value any
---@return boolean
function symbol.is(value) return type(value) == "cdata" and ffi.istype(Symbol, value) end

---@param value ylem.Value
---@param number number
---@return boolean
function symbol.equals(value, number) return type(value) == "number" and value == number end

---@return ylem.Graph
function symbol.graph()
  if not graph then check.fail "fields can be used only inside a formula, such as sim:max(function(u) ... end)" end
  return graph
end

local warned = {}

---Lua takes any symbol for true, so a comparison in `if`, `and` or `or` shows only by going unused. That is no error,
---as a script may also make one that it turns out not to need.
---@param idle table<ylem.Symbol, string>
local function warn_of_comparisons(idle)
  local lines = {}
  for _, line in pairs(idle) do lines[line] = not warned[line] or nil end
  for _, line in ipairs(text.keys(lines)) do
    warned[line] = true
    process.warn(
      "%sthe value of this comparison is never used. To `if`, `and`, `or` and `not` it is always true; "
        .. "write ylem.where(ylem.less(a, b), value_if_less, value_otherwise)",
      line
    )
  end
end

---Notes a comparison that the script has made, until something uses it.
---@param comparison ylem.Symbol
function symbol.expect_use(comparison)
  graph.idle = graph.idle or {}
  graph.idle[comparison] = check.where()
end

---@param value any
function symbol.use(value)
  if graph and graph.idle and type(value) == "cdata" then graph.idle[value] = nil end
end

---Runs `body` with a new graph to record into, and returns the graph and its result.
---@generic T
---@param body fun(graph: ylem.Graph): T
---@return ylem.Graph, T
function symbol.recording(body)
  local outer, inner = graph, Graph.new()
  graph = inner
  local succeeded, result = pcall(body, inner)
  graph = outer
  if not succeeded then error(result, 0) end
  if inner.idle then warn_of_comparisons(inner.idle) end
  return inner, result
end

---@param node integer
---@return ylem.Value
function symbol.of(node)
  local name, _, _, _, value = graph:read(node)
  return name == "constant" and value or Symbol(node, graph.serial)
end

---@param value any
---@return integer
function symbol.node(value)
  if type(value) == "number" then return symbol.graph():constant(value) end
  if type(value) == "table" then
    check.fail "a vector or tensor stands where a scalar must; take one component, as in u.beta[1] or u.gamma[1][2]"
  elseif not symbol.is(value) then
    check.fail("a formula works with numbers and fields, not with %s", text.value(value))
  elseif value.serial ~= symbol.graph().serial then
    check.fail "this field was kept from another call of a formula; read it from `u` each time"
  end
  symbol.use(value)
  return value.node
end

---@param name string
---@param a? integer
---@param b? integer
---@param c? integer
---@return ylem.Symbol
function symbol.leaf(name, a, b, c) return Symbol(symbol.graph():node(name, a, b, c), graph.serial) end

---@param name string
---@param a ylem.Value
---@return ylem.Symbol
function symbol.unary(name, a) return symbol.leaf(name, symbol.node(a)) end

---@param name string
---@param a ylem.Value
---@param b ylem.Value
---@return ylem.Symbol
function symbol.binary(name, a, b) return symbol.leaf(name, symbol.node(a), symbol.node(b)) end

---Small whole powers become products, which are many times faster.
---@param base ylem.Value
---@param exponent ylem.Value
---@return ylem.Value
local function power(base, exponent)
  if type(exponent) ~= "number" or exponent % 1 ~= 0 or math.abs(exponent) > 16 then
    return symbol.binary("pow", base, exponent)
  end
  if exponent < 0 then return 1 / power(base, -exponent) end
  if exponent <= 1 then return exponent == 1 and base or 1 end
  local half = power(base, math.floor(exponent / 2))
  return exponent % 2 == 1 and half * half * base or half * half
end

local function refuse_comparison()
  check.fail(
    "a field has a value in every cell, so `if`, `<` and `==` cannot be recorded; write "
      .. "ylem.where(ylem.less(u.alpha, 0.1), value_if_less, value_otherwise)"
  )
end

local operators = { __pow = power, __lt = refuse_comparison, __le = refuse_comparison }
for event, name in pairs { __add = "add", __sub = "subtract", __mul = "multiply", __div = "divide" } do
  operators[event] = function(a, b) return symbol.binary(name, a, b) end
end
function operators.__unm(a) return symbol.unary("negate", a) end
function operators.__mod(a, b) return a - symbol.unary("floor", a / b) * b end
function operators.__tostring() return "<field>" end
function operators.__index() check.fail "this is a scalar, so it has no components" end

function operators.__eq(a, b)
  if type(a) == "number" or type(b) == "number" or type(a) == type(b) then refuse_comparison() end
  return false
end

ffi.metatype(Symbol, operators)

return symbol
