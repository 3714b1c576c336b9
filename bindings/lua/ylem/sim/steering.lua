-- Keeping the engine's gauge in step with the script's.
local Gauge = require "ylem.gauge.gauge"
local assign = require "ylem.sim.assign"
local check = require "ylem.util.check"
local core = require "ylem.core"

local steering = {}

local LONGEST_HISTORY = 100

---Notes that the engine now has this record.
---@param sim ylem.Simulation
---@param recorded ylem.GaugeRecord
function steering.adopt(sim, recorded)
  local private = sim.private
  private.in_force = recorded
  private.setting =
    { symmetry = sim.grid.symmetry, w = private.gauge.setting.w, own = Gauge.number_fields(recorded.own) }
  local history = private.history
  -- A gauge that changes at every step keeps its first changes and its latest.
  local is_replacing = #history == LONGEST_HISTORY or (#history > 0 and history[#history].step == sim.steps)
  history[#history + (is_replacing and 0 or 1)] = { step = sim.steps, t = sim.t, record = recorded }
end

---@param sim ylem.Simulation
---@param recorded ylem.GaugeRecord
function steering.install(sim, recorded)
  check.ok(core.set_gauge(sim.private.engine, recorded))
  steering.adopt(sim, recorded)
end

---Before each step: picks up any change in the Lua variables that the gauge uses.
---@param sim ylem.Simulation
function steering.refresh(sim)
  local private, fluid = sim.private, sim.fluid
  if fluid and (fluid.w ~= private.config.w or fluid.scheme ~= private.config.scheme) then
    check.fail("a simulation's fluid cannot be changed; it was made with w = %g", private.config.w)
  end
  local recorded = private.gauge:record(private.recorded)
  if recorded == private.recorded then return end
  steering.install(sim, recorded)
  private.recorded = recorded
end

---Gives their first values to the gauge's fields, but for those that already have some.
---@param sim ylem.Simulation
---@param existing table<string, any>
function steering.start_fields(sim, existing)
  local changes = {}
  for name, field in pairs(sim.private.gauge.fields) do
    if not existing[name] then changes[name] = field.initial end
  end
  if next(changes) then assign.set(sim, changes) end
end

---@param sim ylem.Simulation
---@param recorded ylem.GaugeRecord
function steering.check_symmetry(sim, recorded)
  assign.check_symmetry(
    sim,
    "the slicing",
    0,
    { nodes = recorded.nodes, outputs = { recorded.lapse_rate or recorded.lapse } }
  )
  if recorded.shift_rate[1] == 0 then return end
  assign.check_symmetry(sim, "the shift", 1, { nodes = recorded.nodes, outputs = recorded.shift_rate })
end

---@param sim ylem.Simulation
---@param slicing ylem.SlicingSpec|function
---@param shift ylem.ShiftSpec|function
local function change(sim, slicing, shift)
  local private = sim.private
  local gauge = Gauge.new(slicing, shift, private.gauge.extra, private.setting)
  local recorded, existing = gauge:record(), private.setting.own
  if #recorded.own == #private.in_force.own then steering.check_symmetry(sim, recorded) end
  steering.install(sim, recorded)
  private.gauge, private.recorded = gauge, recorded
  steering.start_fields(sim, existing)
end

steering.methods = {}

---@param sim ylem.Simulation
---@param slicing ylem.SlicingSpec|function
function steering.methods.set_slicing(sim, slicing) change(sim, slicing, sim.private.gauge.shift) end

---@param sim ylem.Simulation
---@param shift ylem.ShiftSpec|function
function steering.methods.set_shift(sim, shift) change(sim, sim.private.gauge.slicing, shift) end

---The gauge in force, as Lua source.
---@param sim ylem.Simulation
---@return { slicing: string, shift: string, fields?: table<string, string> }
function steering.methods.gauge(sim)
  steering.refresh(sim)
  return Gauge.describe(sim.private.in_force)
end

return steering
