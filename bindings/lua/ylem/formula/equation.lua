-- An elliptic equation as the engine takes it: the residual, and its derivatives by the unknown.
local axis = require "ylem.formula.axis"
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local core = require "ylem.core"
local symbol = require "ylem.formula.symbol"

local equation = {}

---@class ylem.Equation nodes of a recorded formula, with 0 for none
---@field field integer the unknown's first component
---@field rank integer
---@field written integer[] the residuals as they were given
---@field residual integer[]
---@field size integer[] the sum of the magnitudes of the terms with derivatives
---@field jacobian integer[] by the residual's component, the unknown's, and the derivative
---@field is_linear boolean
---@field outside? number

local DERIVATIVES = { {}, { 1 }, { 2 }, { 3 }, { 1, 1 }, { 1, 2 }, { 1, 3 }, { 2, 2 }, { 2, 3 }, { 3, 3 } }

local function set_of(names)
  local set = {}
  for name in names:gmatch "%S+" do set[core.fields[name].first] = true end
  return set
end

-- What the engine derives by itself, and the unknowns that it depends on.
local HIDDEN = {
  hamiltonian = { "u.hamiltonian", set_of "W K Gamma E P" },
  momentum = { "u.momentum", set_of "W K E P" },
  connection_rate = { "u.rate.Gamma", set_of "W K E P alpha beta" },
  fluid = { "the fluid's velocity, rest density or pressure", set_of "W E P" },
}

---Calls `visit` with each operation that a value depends on, even through far values and means.
---@param value ylem.Value
---@param visit fun(name: string, a: integer)
local function each_operation(value, visit)
  if type(value) == "number" then return end
  local graph = symbol.graph()
  graph:fold(symbol.node(value), function(node) visit(graph:read(node)) end, true)
end

---@param value ylem.Value
---@param field { first: integer, rank: integer }
---@return boolean
local function reads(value, field)
  local is_read = false
  local first, last = field.first, field.first + 2 * field.rank
  each_operation(value, function(name, a) is_read = is_read or name == "field" and a >= first and a <= last end)
  return is_read
end

---Refuses what depends on the unknown in a way that the formula does not show.
---Returns whether far values or means do.
---@param what string
---@param residual ylem.Value
---@param field { first: integer, rank: integer }
---@return boolean
local function inspect(what, residual, field)
  local v, has_average = core.fields.v.first, false
  each_operation(residual, function(name, a)
    local is_fluid = name == "field" and (a >= v and a < v + 3 or a == core.fields["δw"].first)
    local hidden = HIDDEN[is_fluid and "fluid" or name]
    if hidden and hidden[2][field.stands_for or field.first] then
      check.fail("%s reads %s, which cannot be differentiated by the unknown; write it out", what, hidden[1])
    end
    if name == "far" or name == "mean" then has_average = has_average or reads(symbol.of(a), field) end
  end)
  return has_average
end

---@param result ylem.Equation
---@param residual ylem.Value
---@param field { first: integer, rank: integer }
local function add_row(result, residual, field)
  local size = 0
  for component = field.first, field.first + 2 * field.rank do
    for _, axes in ipairs(DERIVATIVES) do
      local leaf = symbol.leaf("field", component, axes[1], axes[2])
      local coefficient = calculus.partial(residual, leaf)
      local is_absent = symbol.equals(coefficient, 0)
      table.insert(result.jacobian, is_absent and 0 or symbol.node(coefficient))
      if axes[1] and not is_absent then size = calculus.plus(size, math.abs(coefficient * leaf)) end
      result.is_linear = result.is_linear and not reads(coefficient, field)
    end
  end
  table.insert(result.residual, symbol.node(residual))
  table.insert(result.size, symbol.node(size))
end

---Linearises residuals in the graph that is being recorded.
---@param what string
---@param residuals ylem.Value[] one for each component of the unknown
---@param field { first: integer, rank: integer, stands_for?: integer } the unknown, and any field that it replaces
---@param symmetry string
---@param outside? number
---@return ylem.Equation
function equation.linearise(what, residuals, field, symmetry, outside)
  local result = { field = field.first, rank = field.rank, outside = outside, is_linear = true }
  result.residual, result.size, result.jacobian = {}, {}, {}
  for _, residual in ipairs(residuals) do
    if inspect(what, residual, field) then result.is_linear = false end
    add_row(result, residual, field)
  end
  result.written = { unpack(result.residual) }
  for _, nodes in ipairs(symmetry == "spherical" and { result.residual, result.size, result.jacobian } or {}) do
    for index, node in ipairs(nodes) do nodes[index] = axis.shorten(node) end
  end
  return result
end

return equation
