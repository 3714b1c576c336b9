-- A recorded formula as text, for run records and the prompt.
local Graph = require "ylem.formula.graph"
local core = require "ylem.core"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"

local INFIX = { add = { " + ", 1 }, subtract = { " - ", 1 }, multiply = { " * ", 2 }, divide = { " / ", 2 } }
local PREFIX = { far = "ylem.", mean = "ylem.", less = "ylem.", where = "ylem." }
local VECTORS = { spacing = "u.spacing", momentum = "u.momentum", connection_rate = "u.rate.Gamma" }
local ATOM, LONGEST = 3, 120

---@param own table<string, { first: integer, rank: integer }>
---@return table<integer, string>
local function field_names(own)
  local names = {}
  for _, fields in ipairs { core.fields, own } do
    for name, field in pairs(fields) do
      for place, indices in ipairs(tensor.INDICES[field.rank]) do
        names[field.first + place - 1] = "u." .. name .. table.concat(indices):gsub("%d", "[%0]")
      end
    end
  end
  return names
end

---@param graph ylem.Graph
---@param node integer
---@param names table<integer, string>
---@return string
local function spell_leaf(graph, node, names)
  local name, a, b, c, value = graph:read(node)
  if name == "constant" then
    return (value < 0 and "(%s)" or "%s"):format(text.number(value):gsub("inf", "math.huge"))
  end
  if name == "position" then return "u." .. ("xyz"):sub(a, a) end
  if VECTORS[name] then return ("%s[%d]"):format(VECTORS[name], a) end
  if name ~= "field" then return name == "time" and "u.t" or "u." .. name end
  local spelled = b > 0 and ("ylem.d(%s, %d)"):format(names[a], b) or names[a]
  return c > 0 and ("ylem.d(%s, %d)"):format(spelled, c) or spelled
end

---@param graph ylem.Graph
---@param node integer
---@param parts table<integer, { [1]: string, [2]: integer }> text and precedence of earlier nodes
---@return string, integer
local function spell_operation(graph, node, parts)
  local name, a, b, c = graph:read(node)
  local function operand(index, least) return (parts[index][2] < least and "(%s)" or "%s"):format(parts[index][1]) end
  local infix = INFIX[name]
  if infix then return operand(a, infix[2]) .. infix[1] .. operand(b, infix[2] + 1), infix[2] end
  if name == "negate" then return "-" .. operand(a, ATOM), 2 end
  local operands = {}
  for _, index in ipairs { a, b, c } do operands[#operands + 1] = index > 0 and parts[index][1] or nil end
  return ("%s%s(%s)"):format(PREFIX[name] or "math.", name, table.concat(operands, ", ")), ATOM
end

---The definitions that `source` needs. Those beneath a total, which has a name of its own, are left out.
---@param locals string[]
---@param source string
---@return string
local function needed(locals, source)
  local kept = ""
  for index = #locals, 1, -1 do
    local name = "%f[%w]" .. locals[index]:match "n%d+" .. "%f[%W]"
    if source:find(name) or kept:find(name) then kept = locals[index] .. kept end
  end
  return kept
end

---Lua source for a function(u) that returns these nodes. Long parts become locals, which keeps the
---text short however often they are used.
---@param nodes number[]
---@param roots integer[] one for a scalar, three for a vector
---@param own table<string, { first: integer, rank: integer }>
---@param totals? { node: integer, source: string }[] nodes that have a name in `u`
---@return string
return function(nodes, roots, own, totals)
  local graph, names = setmetatable({ nodes = nodes }, Graph), field_names(own)
  local locals, parts, results = {}, {}, {}
  for _, total in ipairs(totals or {}) do parts[total.node] = { total.source, ATOM } end
  for index, root in ipairs(roots) do
    results[index] = graph:fold(root, function(node)
      if parts[node] then return parts[node] end
      if not Graph.has_operands((graph:read(node))) then
        parts[node] = { spell_leaf(graph, node, names), ATOM }
      else
        parts[node] = { spell_operation(graph, node, parts) }
      end
      if #parts[node][1] > LONGEST and node ~= root then
        locals[#locals + 1] = ("local n%d = %s "):format(node, parts[node][1])
        parts[node] = { "n" .. node, ATOM }
      end
      return parts[node]
    end, true)[1]
  end
  return ("function(u) %sreturn " .. (#roots > 1 and "{ %s }" or "%s") .. " end"):format(
    needed(locals, table.concat(results, " ")),
    table.concat(results, ", ")
  )
end
