-- The expression graph that a formula is recorded into, in the form that the engine takes.
local check = require "ylem.util.check"
local core = require "ylem.core"

---@class ylem.Graph
---@field nodes number[] five numbers for each node: op, a, b, c, value
---@field count integer
---@field serial integer tells it from other graphs
---@field known table<number, integer> nodes by their operation and operands, so none is made twice
---@field constants table<number, integer>
---@field idle? table<ylem.Symbol, string> the script's comparisons that nothing has used yet, and their lines
---@field stress? ylem.Value[]|false that of the matter parts; false while it is being recorded
---@field totals? { node: integer, source: string }[] the nodes that add the parts' share to a leaf
local Graph = {}
Graph.__index = Graph

local OP, BASE = core.operations, core.max_nodes + 1
local NAME = {}
for name, op in pairs(OP) do NAME[op] = name end

local serial = 0

---@return ylem.Graph
function Graph.new()
  serial = serial % 2 ^ 30 + 1
  return setmetatable({ nodes = {}, count = 0, serial = serial, known = {}, constants = {} }, Graph)
end

---@param op integer
---@param a integer
---@param b integer
---@param c integer
---@param value number
---@return integer node
function Graph:append(op, a, b, c, value)
  if self.count == core.max_nodes then check.fail("the formula has more than %d operations", core.max_nodes) end
  local nodes, at = self.nodes, 5 * self.count
  nodes[at + 1], nodes[at + 2], nodes[at + 3], nodes[at + 4], nodes[at + 5] = op, a, b, c, value
  self.count = self.count + 1
  return self.count
end

---@param name string the operation
---@param a? integer
---@param b? integer
---@param c? integer
---@return integer node
function Graph:node(name, a, b, c)
  a, b, c = a or 0, b or 0, c or 0
  local key = ((OP[name] * BASE + a) * BASE + b) * BASE + c
  self.known[key] = self.known[key] or self:append(OP[name], a, b, c, 0)
  return self.known[key]
end

---@param value number
---@return integer node
function Graph:constant(value)
  if value ~= value then check.fail "the formula contains a NaN" end
  self.constants[value] = self.constants[value] or self:append(OP.constant, 0, 0, 0, value)
  return self.constants[value]
end

---@param node integer
---@return string name, integer a, integer b, integer c, number value
function Graph:read(node)
  local nodes, at = self.nodes, 5 * (node - 1)
  return NAME[nodes[at + 1]], nodes[at + 2], nodes[at + 3], nodes[at + 4], nodes[at + 5]
end

---Whether an operation takes nodes as its operands.
---@param name string
---@return boolean
function Graph.has_operands(name) return OP[name] >= OP.far end

---Computes a result for every node that `root` depends on, operands first, and returns the root's.
---@generic T
---@param root integer
---@param rule fun(node: integer, results: table<integer, T>): T
---@param opens_averages? boolean also visit what far values and means are taken of
---@return T
function Graph:fold(root, rule, opens_averages)
  local used, results = { [root] = true }, {}
  for node = root, 1, -1 do
    local name, a, b, c = self:read(node)
    if used[node] and OP[name] >= (opens_averages and OP.far or OP.negate) then
      used[a], used[b], used[c] = true, true, true
    end
  end
  for node = 1, root do
    if used[node] then results[node] = rule(node, results) end
  end
  return results[root]
end

return Graph
