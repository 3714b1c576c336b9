-- sim:set: changing fields by formulas.
local check = require "ylem.util.check"
local core = require "ylem.core"
local covariance = require "ylem.formula.covariance"
local engine = require "ylem.sim.engine"
local events = require "ylem.sim.events"
local fluids = require "ylem.matter.fluid"
local gauge = require "ylem.sim.gauge"
local record = require "ylem.formula.record"
local stress = require "ylem.formula.stress"
local symmetry = require "ylem.formula.symmetry"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"
local variables = require "ylem.formula.variables"

local assign = {}

-- Quantities that are not stored themselves, and the stored field that setting each one changes.
local STANDS_FOR = { psi = "W", phi = "W", rho = "E", rho0 = "E", v = "P" }

---@param sim ylem.Simulation
---@param name string
---@param caller string
function assign.check_settable(sim, name, caller)
  local own, in_force, stored = gauge.setting(sim).own, gauge.in_force(sim), STANDS_FOR[name] or name
  if not (core.fields[stored] or own[stored]) or stored == "δw" then
    local settable = { "psi", "phi", "rho", "rho0" }
    for _, other in ipairs(text.keys(core.fields)) do settable[#settable + 1] = other ~= "δw" and other or nil end
    for _, other in ipairs(text.keys(own)) do settable[#settable + 1] = other end
    check.fail("%s cannot set '%s'; %s", caller, name, text.suggest(name, settable))
  elseif (stored == "E" or stored == "P") and not sim.fluid then
    check.fail("%s cannot set %s: the simulation has fluid = false", caller, name)
  elseif stored == "beta" and in_force.shift_rate[1] == 0 then
    check.fail("%s cannot set beta while the shift is zero; call sim:set_shift first", caller)
  elseif stored == "alpha" and (in_force.lapse or in_force.equation) then
    check.fail("%s cannot set alpha: the slicing gives the lapse itself", caller)
  end
end

---The whole new value of each quantity that is named, whole or by a component.
---@param sim ylem.Simulation
---@param changes table<string, ylem.Formula>
---@param u table
---@return table<string, any>
local function evaluate(sim, changes, u)
  local setting, new = gauge.setting(sim), {}
  for _, key in ipairs(text.keys(changes)) do
    local name, indices = variables.split(key, setting)
    local rank = tensor.rank(u[name])
    assign.check_settable(sim, name, "sim:set")
    if #indices > 0 and (#indices ~= rank or changes[name]) then
      check.fail("sim:set cannot set '%s' as a component of %s", key, name)
    end
    local what = "sim:set: the formula for " .. key
    local given =
      record.components(what, #indices > 0 and 0 or rank, check.value(what, changes[key], record.kind), u, setting)
    local components = #indices == 0 and given or tensor.flatten(rank, new[name] or u[name])
    if #indices > 0 then components[rank == 1 and indices[1] or tensor.SLOT[indices[1]][indices[2]]] = given[1] end
    new[name] = tensor.nest(rank, components)
  end
  return new
end

---A new total density is made up by the fluid, beside the parts as they are.
---@param new table<string, any>
---@param u table
---@param setting ylem.Setting
local function leave_parts_out(new, u, setting)
  if not (new.rho and setting.matter) then return end
  for name in pairs(new) do
    if name ~= "rho" and name ~= "P" then
      check.fail("sim:set cannot set the total rho together with %s, which the matter parts may depend on", name)
    end
  end
  new.rho = new.rho - stress.of_parts(u, setting).rho
end

---p/ρ₀ at the density that is being set.
---@param fluid ylem.Fluid
---@param u table
---@param rho0? ylem.Value nil if it stays
---@return ylem.Value
local function w_for(fluid, u, rho0)
  local eos = fluids.eos(fluid)
  if not eos then return fluid.w end
  if not rho0 then return fluid.w + u["δw"] end
  if type(rho0) == "number" then return fluids.w_at(fluid, rho0) end
  if not eos.pressure then check.fail "sim:set cannot set rho0 to a formula when the pressure is a table; set rho" end
  return eos.pressure(rho0 * eos.unit) / (rho0 * eos.unit)
end

---Replaces ψ, φ, ρ, ρ₀ and v by the stored fields that give them.
---@param new table<string, any>
---@param u table
---@param fluid ylem.Fluid|false
local function convert(new, u, fluid)
  local function put(name, field, value)
    if new[field] then
      check.fail("sim:set cannot set %s together with another quantity that determines %s", name, field)
    end
    new[field], new[name] = value, nil
  end
  if new.psi then put("psi", "W", new.psi ^ -2) end
  if new.phi then put("phi", "W", math.exp(-2 * new.phi)) end
  local W, gamma = new.W or u.W, new.gamma or u.gamma
  if new.rho then put("rho", "E", new.rho / W ^ 3) end
  if new.rho0 or new.v then
    local metric = tensor.build(2, function(i, j) return gamma[i][j] / W ^ 2 end)
    local E, P = tensor.conserved(new.rho0 or u.rho0, new.v or u.v, metric, W, w_for(fluid, u, new.rho0))
    put("rho0", "E", E)
    put("v", "P", P)
  end
end

---Refuses a recorded tensor that lacks the grid's symmetry. It is used once, so only its present values count.
---@param sim ylem.Simulation
---@param what string
---@param rank integer
---@param recorded ylem.Recorded
local function check_symmetry(sim, what, rank, recorded)
  if not covariance.breach(sim.grid, gauge.setting(sim).own, rank, recorded) then return end
  symmetry.check(
    sim.grid,
    what,
    rank,
    function(x, y, z) return check.ok(core.sample(engine.handle(sim), recorded, { x, y, z })) end,
    true
  )
end

---One formula for all the changes, and the stored tensors that its outputs make up.
---@param sim ylem.Simulation
---@param changes table<string, ylem.Formula>
---@return ylem.Recorded|{ fields: integer[] }, { name: string, rank: integer, first: integer }[]
local function record_changes(sim, changes)
  local setting, fields, parts = gauge.setting(sim), {}, {}
  local recorded = record.values(setting, function(u)
    local new, values = evaluate(sim, changes, u), {}
    leave_parts_out(new, u, setting)
    convert(new, u, sim.fluid)
    for index, stored in ipairs(text.keys(new)) do
      local field = core.fields[stored] or setting.own[stored]
      parts[index] = { name = stored, rank = field.rank, first = #values + 1 }
      for place, value in ipairs(tensor.flatten(field.rank, new[stored])) do
        values[#values + 1], fields[#fields + 1] = value, field.first + place - 1
      end
    end
    return values
  end)
  recorded.fields = fields
  return recorded, parts
end

---@param sim ylem.Simulation
---@param recorded ylem.Recorded
---@param complaint string
local function commit(sim, recorded, complaint)
  local done, message = core.assign(engine.handle(sim), recorded)
  if not done then check.fail("%s: %s", complaint, message) end
end

---@param sim ylem.Simulation
---@param changes table<string, ylem.Formula>
---@param complaint? string
function assign.initial(sim, changes, complaint)
  commit(sim, record_changes(sim, changes), complaint or "the initial data are not valid")
end

---For the library's own changes, which have the grid's symmetry and leave the horizons where they are.
---@param sim ylem.Simulation
---@param changes table<string, ylem.Formula>
function assign.unchecked(sim, changes) commit(sim, record_changes(sim, changes), "no field was changed") end

---Sets one quantity, or several at once from a table of them.
---@param sim ylem.Simulation
---@param name string|table<string, ylem.Formula>
---@param formula? ylem.Formula
function assign.set(sim, name, formula)
  local changes = type(name) == "string" and { [name] = check.value("sim:set: the formula", formula, record.kind) }
    or name
  if type(changes) ~= "table" or #text.keys(changes) == 0 or #changes > 0 or (changes == name and formula ~= nil) then
    check.fail 'sim:set takes a name and a formula, as in sim:set("alpha", 1), or a table of them'
  end
  local recorded, parts = record_changes(sim, changes)
  for _, part in ipairs(parts) do
    local outputs = { unpack(recorded.outputs, part.first, part.first + #tensor.INDICES[part.rank] - 1) }
    check_symmetry(sim, "the new " .. part.name, part.rank, { nodes = recorded.nodes, outputs = outputs })
  end
  commit(sim, recorded, "sim:set changed nothing")
  events.emit("assigned", sim)
end

return assign
