-- A spherical grid stores the x axis, where all that is odd in y or in z is zero. Leaving it out shortens a formula.
local Graph = require "ylem.formula.graph"
local calculus = require "ylem.formula.calculus"
local core = require "ylem.core"
local symbol = require "ylem.formula.symbol"
local tensor = require "ylem.formula.tensor"

local axis = {}

local INDICES = {}
for _, field in pairs(core.fields) do
  for place, indices in ipairs(tensor.INDICES[field.rank]) do INDICES[field.first + place - 1] = indices end
end

---@param name string
---@param a integer
---@param b integer
---@param c integer
---@return boolean
local function vanishes(name, a, b, c)
  if name == "position" then return a > 1 end
  if name ~= "field" or not INDICES[a] then return false end
  local is_odd = {}
  for _, index in ipairs { b, c, unpack(INDICES[a]) } do is_odd[index] = not is_odd[index] end
  return is_odd[2] or is_odd[3] or false
end

local SHORTER = {
  add = calculus.plus,
  multiply = calculus.times,
  subtract = function(a, b) return symbol.equals(b, 0) and a or a - b end,
  negate = function(a) return -a end,
}

---A node with the same value on the x axis of a spherical grid.
---@param root integer or 0 for none
---@return integer
function axis.shorten(root)
  if root == 0 then return 0 end
  local graph = symbol.graph()
  return symbol.node(graph:fold(root, function(node, values)
    local name, a, b, c = graph:read(node)
    if name == "far" or name == "mean" then return symbol.of(node) end
    if not Graph.has_operands(name) then return vanishes(name, a, b, c) and 0 or symbol.of(node) end
    if SHORTER[name] then return SHORTER[name](values[a], values[b]) end
    local function operand(index) return index > 0 and symbol.node(values[index]) or 0 end
    return symbol.leaf(name, operand(a), operand(b), operand(c))
  end))
end

return axis
