-- A simulation's matter parts: how they enter the initial data, and which checkpoints fit them.
local assign = require "ylem.sim.assign"
local check = require "ylem.util.check"
local covariant = require "ylem.formula.covariant"
local doubts = require "ylem.sim.doubts"
local gauge = require "ylem.sim.gauge"
local parts = require "ylem.matter.parts"
local probe = require "ylem.sim.probe"
local record = require "ylem.formula.record"
local spell = require "ylem.formula.spell"
local state = require "ylem.sim.state"
local stress = require "ylem.formula.stress"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"

local matter = {}

---@class ylem.MatterNotes
---@field fields string their names
---@field formulas { what: string, source: string }[]

local LONGEST_QUOTE = 200

---The parts' formulas as they are now. Each is recorded alone, so that the gauge leaves no trace in its text.
---@param sim ylem.Simulation
---@return ylem.MatterNotes?
local function describe(sim)
  local functions, names, formulas = gauge.functions(sim), {}, {}
  local setting = functions.setting
  local function add(what, body)
    local recorded = record.values(setting, body)
    formulas[#formulas + 1] = { what = what, source = spell(recorded.nodes, recorded.outputs, setting.own) }
  end
  if not setting.matter then return nil end
  for _, part in ipairs(setting.matter) do
    if part.potential then add("the potential of " .. part.name, function(u) return { part.potential(u) } end) end
    for _, name in ipairs(text.keys(part.fields)) do
      local what, rate = "the rate of " .. name, functions.fields[name].rate
      names[#names + 1] = name
      add(what, function(u) return record.components(what, setting.own[name].rank, rate, u, setting) end)
    end
  end
  add("the stress", function(u) return stress.components(u, setting) end)
  return { fields = table.concat(names, ", "), formulas = formulas }
end

---@param theirs? ylem.MatterNotes
---@param ours? ylem.MatterNotes
---@return string? how the first differs from the second
local function difference(theirs, ours)
  local function listed(notes)
    return notes and ("matter with the fields { %s }"):format(notes.fields) or "no matter parts"
  end
  if listed(theirs) ~= listed(ours) then
    return ("it has %s, but this simulation has %s"):format(listed(theirs), listed(ours))
  end
  local sources = {}
  for _, formula in ipairs(theirs and theirs.formulas or {}) do sources[formula.what] = formula.source end
  for _, formula in ipairs(ours and ours.formulas or {}) do
    local source = sources[formula.what] or formula.source
    if source ~= formula.source then
      if #source > LONGEST_QUOTE then return formula.what .. " is another formula there" end
      return ("%s is %s there, but %s here"):format(formula.what, source, formula.source)
    end
  end
end

---@param theirs? ylem.MatterNotes
---@param ours? ylem.MatterNotes
local function require_same(theirs, ours)
  local complaint = difference(theirs, ours)
  if complaint then check.fail("the checkpoint holds other matter: %s", complaint) end
end

-- A resumed script starts again from the top, so it is held to the matter that the run started with.
local own = state.register {
  name = "matter",
  create = function() return {} end,
  save = function(piece, sim, occasion)
    return piece.first and occasion ~= "rewind" and { first = piece.first, now = describe(sim) } or nil
  end,
  check = function(piece, saved) require_same(saved and saved.first, piece.first) end,
  prepare = function(_, saved, sim, occasion)
    if occasion == "restore" then require_same(saved and saved.now, describe(sim)) end
  end,
}

---The fluid gives up the energy and momentum that the parts hold, which keeps both constraints as they were.
---@param sim ylem.Simulation
---@param setting ylem.Setting
local function take_from_fluid(sim, setting)
  local function E(u) return u.E - stress.of_parts(u, setting).rho / u.W ^ 3 end
  local least = probe.summarise(sim, E)
  if least.min <= 0 then
    local message = "the matter parts hold more energy than the %s data have in all, at %s; "
      .. "make them weaker, or use ylem.initial.constrained"
    check.fail(message, sim.initial.kind, text.point(least.min_site))
  end
  local function P(u)
    return tensor.build(1, function(i) return u.P[i] - stress.of_parts(u, setting).S_d[i] / u.W ^ 3 end)
  end
  assign.initial(sim, { E = E, P = P })
end

---With no fluid, one part takes on the density that the Hamiltonian constraint still lacks.
---@param sim ylem.Simulation
---@param setting ylem.Setting
local function give_to_carrier(sim, setting)
  local carrier, changes = parts.carrier(setting.matter), {}
  local function carried(u)
    return check.value("what `carry` returns", carrier.carry(u, u.hamiltonian / (16 * math.pi)), check.table)
  end
  record.values(setting, function(u)
    for name in pairs(carried(u)) do
      changes[name] = function(later) return carried(later)[name] end
    end
    return {}
  end)
  assign.initial(sim, changes, carrier.name .. " cannot carry the initial density; the parts may hold too much already")
  local momentum = probe.summarise(sim, function(u)
    local S_d = stress.of_parts(u, setting).S_d
    return covariant.dot(u, S_d, S_d)
  end)
  if momentum.max > 0 then
    local message = "the matter has momentum at %s, which the initial slice lacks; the momentum constraint is violated"
    doubts.raise(sim, "matter", message:format(text.point(momentum.max_site)))
  end
end

---Gives the parts' fields their `initial` values ahead of the gauge's, for data that depend on them.
---@param sim ylem.Simulation
---@param given table<string, true> the fields that have values already; these join them
function matter.start_fields(sim, given)
  local functions, values = gauge.functions(sim), {}
  functions:check_initial_values(sim.grid, given)
  for _, part in ipairs(functions.setting.matter or {}) do
    for name in pairs(part.fields) do
      values[name], given[name] = not given[name] and functions.fields[name].initial or nil, true
    end
  end
  if next(values) then assign.initial(sim, values) end
end

---Once all fields have their first values. Data from a profile give the total of all matter.
---@param sim ylem.Simulation
function matter.start(sim)
  local setting = gauge.setting(sim)
  own(sim).first = describe(sim)
  if not setting.matter or sim.initial.kind == "adm" or sim.initial.kind == "constrained" then return end
  if sim.fluid then return take_from_fluid(sim, setting) end
  give_to_carrier(sim, setting)
end

return matter
