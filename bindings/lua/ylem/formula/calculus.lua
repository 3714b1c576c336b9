-- Derivatives of formulas, by the chain rule down to those of the stored fields.
local Graph = require "ylem.formula.graph"
local check = require "ylem.util.check"
local functions = require "ylem.formula.functions"
local symbol = require "ylem.formula.symbol"

local calculus = {}

local equals, where, less = symbol.equals, functions.where, functions.less

---A sum that leaves out plain zeros, as most terms of a derivative are.
---@param a ylem.Value
---@param b ylem.Value
---@return ylem.Value
function calculus.plus(a, b) return equals(a, 0) and b or equals(b, 0) and a or a + b end

---@param a ylem.Value
---@param b ylem.Value
---@return ylem.Value
function calculus.times(a, b)
  if equals(a, 0) or equals(b, 0) then return 0 end
  return equals(a, 1) and b or equals(b, 1) and a or a * b
end

local plus, times = calculus.plus, calculus.times

local function one() return 1 end
local function minus_one() return -1 end

-- For each operation f(a, b), its derivative by each operand.
---@type table<string, (fun(a: ylem.Value, b: ylem.Value, f: ylem.Value): ylem.Value)[]>
local SLOPES = {
  negate = { minus_one },
  abs = { function(a) return where(a, 1, -1) end },
  sqrt = { function(_, _, f) return 0.5 / f end },
  exp = { function(_, _, f) return f end },
  log = { function(a) return 1 / a end },
  sin = { function(a) return math.cos(a) end },
  cos = { function(a) return -math.sin(a) end },
  tan = { function(_, _, f) return 1 + f * f end },
  asin = { function(a) return 1 / math.sqrt(1 - a * a) end },
  acos = { function(a) return -1 / math.sqrt(1 - a * a) end },
  atan = { function(a) return 1 / (1 + a * a) end },
  sinh = { function(a) return math.cosh(a) end },
  cosh = { function(a) return math.sinh(a) end },
  tanh = { function(_, _, f) return 1 - f * f end },
  add = { one, one },
  subtract = { one, minus_one },
  multiply = { function(_, b) return b end, function(a) return a end },
  divide = { function(_, b) return 1 / b end, function(_, b, f) return -f / b end },
  pow = { function(a, b) return b * a ^ (b - 1) end, function(a, _, f) return f * math.log(a) end },
  atan2 = { function(a, b) return b / (a * a + b * b) end, function(a, b) return -a / (a * a + b * b) end },
  fmod = { one, function(a, b, f) return (f - a) / b end },
}

---@param graph ylem.Graph
---@param node integer
---@param slopes table<integer, ylem.Value> of earlier nodes
---@return ylem.Value
local function chain(graph, node, slopes)
  local name, a, b, c = graph:read(node)
  local first, second = symbol.of(a), b > 0 and symbol.of(b) or 0
  local function pick(condition, yes, no)
    return equals(slopes[yes], 0) and equals(slopes[no], 0) and 0 or where(condition(), slopes[yes], slopes[no])
  end
  if name == "where" then
    return pick(function() return first end, b, c)
  end
  if name == "min" then
    return pick(function() return less(first, second) end, a, b)
  end
  if name == "max" then
    return pick(function() return less(second, first) end, a, b)
  end
  local total = 0
  for index, slope in ipairs(SLOPES[name] or {}) do
    local inner = slopes[index == 1 and a or b]
    if not equals(inner, 0) then total = plus(total, times(slope(first, second, symbol.of(node)), inner)) end
  end
  return total
end

---@param value ylem.Value
---@param slope_of_leaf fun(node: integer): ylem.Value
---@return ylem.Value
local function differentiate(value, slope_of_leaf)
  if type(value) == "number" then return 0 end
  local graph = symbol.graph()
  local root = symbol.node(value)
  if not Graph.has_operands((graph:read(root))) then return slope_of_leaf(root) end
  return graph:fold(root, function(node, slopes)
    local name = graph:read(node)
    if name == "far" or name == "mean" then return 0 end
    return Graph.has_operands(name) and chain(graph, node, slopes) or slope_of_leaf(node)
  end)
end

local AXES = { 1, 2, 3, x = 1, y = 2, z = 3 }

---∂f/∂xⁱ
---@param value ylem.Value
---@param axis integer|"x"|"y"|"z"
---@return ylem.Value
function calculus.d(value, axis)
  local i = AXES[axis]
  if not i then check.fail 'ylem.d takes a formula and an axis: 1, 2, 3, "x", "y" or "z"' end
  return differentiate(value, function(node)
    local name, a, b, c = symbol.graph():read(node)
    if name == "constant" or name == "time" then return 0 end
    if name == "position" then return a == i and 1 or 0 end
    if name ~= "field" then
      check.fail("u.%s cannot be differentiated", name == "connection_rate" and "rate.Gamma" or name)
    end
    if c > 0 then check.fail "fields can be differentiated twice at most" end
    if b == 0 then return symbol.leaf("field", a, i) end
    return symbol.leaf("field", a, math.min(b, i), math.max(b, i))
  end)
end

---The flat Laplacian, ∂x² + ∂y² + ∂z².
---@param value ylem.Value
---@return ylem.Value
function calculus.laplacian(value)
  local total = 0
  for i = 1, 3 do total = plus(total, calculus.d(calculus.d(value, i), i)) end
  return total
end

---The derivative by one leaf, with all other leaves, far values and means held fixed.
---@param value ylem.Value
---@param leaf ylem.Symbol
---@return ylem.Value
function calculus.partial(value, leaf)
  return differentiate(value, function(node) return node == leaf.node and 1 or 0 end)
end

return calculus
