-- The stress of the matter besides the fluid, summed over its parts.
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local symbol = require "ylem.formula.symbol"
local tensor = require "ylem.formula.tensor"

local stress = {}

---@class ylem.Stress as the normal observer sees it, with all indices down
---@field rho ylem.Value
---@field S_d ylem.Value[]
---@field S_dd ylem.Value[][]

---What a part's stress returns, and where each starts in a list of all ten components.
stress.TENSORS = {
  { name = "ρ", rank = 0, first = 1 },
  { name = "S_i", rank = 1, first = 2 },
  { name = "S_ij", rank = 2, first = 5 },
}

---@param total ylem.Value[]
---@param part ylem.Part
---@param u table
local function add_part(total, part, u)
  local returned = { part.stress(u) }
  for index, wanted in ipairs(stress.TENSORS) do
    local components = tensor.flatten(wanted.rank, returned[index])
    if not components then
      local message = "the stress of %s must return ρ, S_i and S_ij, where %s is %s"
      check.fail(message, part.name, wanted.name, tensor.SHAPE[wanted.rank])
    end
    for place, value in ipairs(components) do
      local at = wanted.first + place - 1
      total[at] = calculus.plus(total[at] or 0, value)
    end
  end
end

---The ten components, or none if there are no parts. They are recorded once in each graph.
---@param u table
---@param setting ylem.Setting
---@return ylem.Value[]
function stress.components(u, setting)
  local graph, total = symbol.graph(), {}
  if graph.stress == false then
    check.fail "a stress cannot read u.rho, the constraints or u.rate, which depend on it; the fluid's is u.rho0"
  elseif not graph.stress then
    graph.stress = false
    for _, part in ipairs(setting.matter or {}) do add_part(total, part, u) end
    graph.stress = total
  end
  return graph.stress
end

---@param u table
---@param setting ylem.Setting
---@return ylem.Stress? nil if there are no parts
function stress.of_parts(u, setting)
  local all = stress.components(u, setting)
  if #all == 0 then return nil end
  return { rho = all[1], S_d = tensor.nest(1, { unpack(all, 2, 4) }), S_dd = tensor.nest(2, { unpack(all, 5) }) }
end

---Adds the parts' share to a quantity that the engine knows for the fluid alone.
---@param u table
---@param setting ylem.Setting
---@param source string how a formula names the total
---@param value ylem.Value
---@param share fun(parts: ylem.Stress): ylem.Value
---@return ylem.Value
function stress.total(u, setting, source, value, share)
  local parts, graph = stress.of_parts(u, setting), symbol.graph()
  if not parts then return value end
  local total = value + share(parts)
  graph.totals = graph.totals or {}
  table.insert(graph.totals, { node = symbol.node(total), source = source })
  return total
end

return stress
