-- Formulas over the whole box, from the one octant that is stored. The rings, shells and planes of
-- the other symmetries have too many images to record, so the engine goes through those.
local Graph = require "ylem.formula.graph"
local symbol = require "ylem.formula.symbol"

local mirror = {}

---For each graph recorded on an octant: by field number, the axes of its indices.
---@type table<ylem.Graph, table<integer, integer[]>>
mirror.indices = setmetatable({}, { __mode = "k" })

local ODD = { negate = true, sin = true, tan = true, asin = true, atan = true, sinh = true, tanh = true }
local EVEN = { abs = true, cos = true, cosh = true }

---@param graph ylem.Graph
---@param node integer
---@param axis integer
---@return integer sign
local function parity_of_leaf(graph, node, axis)
  local name, a, b, c = graph:read(node)
  if name == "position" or name == "momentum" or name == "connection_rate" then return a == axis and -1 or 1 end
  if name ~= "field" then return 1 end
  local sign = 1
  for _, index in ipairs { b, c, unpack(mirror.indices[graph][a]) } do
    if index == axis then sign = -sign end
  end
  return sign
end

---A formula's value at the mirror image of each cell, as a sign and a node. Signs are carried
---outwards, so that a symmetric formula comes back as its own node, and costs nothing more.
---@param root integer
---@param axis integer
---@return { node: integer, sign: integer }
local function reflect(root, axis)
  local graph = symbol.graph()
  local function signed(image) return image and (image.sign > 0 and image.node or graph:node("negate", image.node)) end
  return graph:fold(root, function(node, images)
    local name, a, b, c = graph:read(node)
    if name == "far" or name == "mean" then return { node = node, sign = 1 } end
    if not Graph.has_operands(name) then return { node = node, sign = parity_of_leaf(graph, node, axis) } end
    local first, second, sign = images[a], images[b], nil
    if ODD[name] or EVEN[name] then sign = ODD[name] and first.sign or 1 end
    if name == "multiply" or name == "divide" then sign = first.sign * second.sign end
    if (name == "add" or name == "subtract") and first.sign == second.sign then sign = first.sign end
    if sign then return { node = graph:node(name, first.node, second and second.node), sign = sign } end
    return { node = graph:node(name, signed(first), signed(second), signed(images[c])), sign = 1 }
  end)
end

---Combines a formula with its mirror images. Off an octant grid it has none.
---@param value ylem.Value
---@param combine fun(a: ylem.Value, b: ylem.Value): ylem.Value
---@return ylem.Value
function mirror.combine(value, combine)
  if type(value) == "number" or not mirror.indices[symbol.graph()] then return value end
  for axis = 1, 3 do
    local image = reflect(symbol.node(value), axis)
    if image.node ~= value.node or image.sign < 0 then value = combine(value, image.sign * symbol.of(image.node)) end
  end
  return value
end

---@param a ylem.Value
---@param b ylem.Value
---@return ylem.Value
function mirror.average(a, b) return (a + b) / 2 end

---The average over the box, by coordinate volume.
---@param value ylem.Value
---@return ylem.Value
function mirror.mean(value)
  return type(value) == "number" and value or symbol.unary("mean", mirror.combine(value, mirror.average))
end

return mirror
