-- Keeping the engine's gauge in step with the script's.
local Gauge = require "ylem.gauge.gauge"
local Graph = require "ylem.formula.graph"
local assign = require "ylem.sim.assign"
local check = require "ylem.util.check"
local core = require "ylem.core"
local record = require "ylem.formula.record"
local text = require "ylem.util.text"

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

---A gauge that keeps changing its constants has its trials of symmetry spread over the steps, one to each.
---@param sim ylem.Simulation
---@param recorded ylem.GaugeRecord
---@return { first: integer, count: integer }? nil for all of them
local function trials_due(sim, recorded)
  local history, previous = sim.private.history, sim.private.recorded
  local latest = history[#history]
  if #history < 3 or latest.step >= sim.steps or not Gauge.same_form(recorded, previous) then return nil end
  return { first = latest.step, count = sim.steps - latest.step }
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
  private.gauge:check_rates(recorded, sim.grid, trials_due(sim, recorded))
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
  sim.private.gauge:check_rates(recorded, sim.grid)
  sim.private.gauge:check_initial_values(sim.grid, {})
end

---1 where the lapse is positive and its stiffness negative. Even a sound slicing turns over with the lapse's sign.
---@param recorded ylem.GaugeRecord
---@return ylem.Recorded?
local function amplifying(recorded)
  local graph = Graph.new()
  for index, number in ipairs(recorded.nodes) do graph.nodes[index] = number end
  graph.count = #graph.nodes / 5
  if graph.count + 5 > core.max_nodes then return nil end
  local zero = graph:constant(0)
  local is_negative = graph:node("less", recorded.lapse_stiffness, zero)
  local has_lapse = graph:node("less", zero, graph:node("field", core.fields.alpha.first))
  return { nodes = graph.nodes, outputs = { graph:node("multiply", is_negative, has_lapse) } }
end

---The first of the gauge's formulas that is not finite in the present state, and where.
---@param sim ylem.Simulation
---@return string?
function steering.find_undefined(sim)
  local recorded, gauge = sim.private.in_force, sim.private.gauge
  local parts = {
    { "the slicing" .. record.origin(gauge.slicing.rate), { recorded.lapse_rate } },
    { "the shift" .. record.origin(gauge.shift.rate), recorded.shift_rate[1] > 0 and recorded.shift_rate or {} },
    { "the rate of one of the script's fields", recorded.outputs },
  }
  for _, part in ipairs(parts) do
    for _, node in ipairs(part[2]) do
      local summary = check.ok(core.summarise(sim.private.engine, { nodes = recorded.nodes, outputs = { node } }))
      local site = not check.is_finite(summary.max) and summary.max_site
        or not check.is_finite(summary.min) and summary.min_site
      if site then return ("%s is not finite at %s"):format(part[1], text.point(site)) end
    end
  end
end

---For a run that has ended badly: a sentence if the slicing in force drives K away from the background.
---All ranks must call it.
---@param sim ylem.Simulation
---@return string?
function steering.diagnose(sim)
  local recorded = sim.private.in_force
  local formula = amplifying(recorded)
  local summary = formula and core.summarise(sim.private.engine, formula)
  if not summary or summary.max ~= 1 then return nil end
  return ("the slicing amplifies K's departure from the background %s, because %s; check its sign"):format(
    summary.min == 1 and "everywhere" or "at " .. text.point(summary.max_site),
    recorded.lapse and "the lapse falls as the volume grows" or "its rate rises with K"
  )
end

---@param sim ylem.Simulation
---@param slicing ylem.SlicingSpec|function
---@param shift ylem.ShiftSpec|function
local function change(sim, slicing, shift)
  local private = sim.private
  local gauge = Gauge.new(slicing, shift, private.gauge.extra, private.setting)
  local recorded, existing = gauge:record(), private.setting.own
  gauge:check_rates(recorded, sim.grid)
  gauge:check_initial_values(sim.grid, existing)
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
