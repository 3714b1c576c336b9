-- Turning what users give as a formula into a graph for the engine.
local check = require "ylem.util.check"
local symbol = require "ylem.formula.symbol"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"
local variables = require "ylem.formula.variables"

local record = {}

---@alias ylem.Formula string|number|fun(u: table): any

---@class ylem.Recorded
---@field nodes number[]
---@field outputs integer[]

record.kind = check.kind(
  "a field's name or a function(u)",
  function(v) return type(v) == "string" or type(v) == "function" or check.is_finite(v) end
)

---"script.lua:3" for a function of the user's.
---@param formula ylem.Formula
---@return string
function record.origin(formula)
  local info = type(formula) == "function" and debug.getinfo(formula, "S")
  if not info or info.linedefined < 1 or check.is_library(info.source) then return "" end
  return (" (%s:%d)"):format(info.short_src, info.linedefined)
end

---The value of a formula, of whatever rank it has.
---@param formula ylem.Formula
---@param u table
---@param setting ylem.Setting
---@return any
function record.evaluate(formula, u, setting)
  if type(formula) == "function" then return (formula(u)) end
  if type(formula) ~= "string" then return formula end
  local name, indices = variables.split(formula, setting)
  local value = u[name]
  for _, index in ipairs(indices) do value = value[index] end
  return value
end

---The stored components of a formula that must have a certain rank.
---@param what string
---@param rank integer
---@param formula ylem.Formula
---@param u table
---@param setting ylem.Setting
---@return ylem.Value[]
function record.components(what, rank, formula, u, setting)
  local value = record.evaluate(formula, u, setting)
  local components = tensor.flatten(rank, value)
  if components then return components end
  what = what .. record.origin(formula)
  if value == nil then
    check.fail(
      "%s returned nothing; end it with `return`, as in function(u) return %s end",
      what,
      rank == 0 and "-u.alpha * (u.K - u.far.K)" or "{ x_part, y_part, z_part }"
    )
  elseif rank == 0 and type(value) == "table" then
    check.fail('%s must be a scalar, not a vector or tensor; take one component, as in u.beta[1] or "beta_x"', what)
  end
  check.fail(
    "%s must return %s, not %s",
    what,
    tensor.SHAPE[rank],
    symbol.is(value) and "a scalar" or text.value(value)
  )
end

---Records the list of values that `body` returns.
---@param setting ylem.Setting
---@param body fun(u: table): ylem.Value[]
---@return ylem.Recorded
function record.values(setting, body)
  local graph, outputs = symbol.recording(function()
    local nodes = {}
    for index, value in ipairs(body(variables.new(setting))) do nodes[index] = symbol.node(value) end
    return nodes
  end)
  return { nodes = graph.nodes, outputs = outputs }
end

---Records a scalar formula, after passing it through `finish` if that is given.
---@param setting ylem.Setting
---@param what string
---@param formula ylem.Formula
---@param finish? fun(value: ylem.Value): ylem.Value
---@return ylem.Recorded
function record.scalar(setting, what, formula, finish)
  check.value(what, formula, record.kind)
  return record.values(setting, function(u)
    local value = record.components(what, 0, formula, u, setting)[1]
    return { finish and finish(value) or value }
  end)
end

return record
