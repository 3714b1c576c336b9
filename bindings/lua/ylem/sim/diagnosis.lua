-- What may be wrong with the gauge of a run that has ended badly.
local Graph = require "ylem.formula.graph"
local check = require "ylem.util.check"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local gauge = require "ylem.sim.gauge"
local record = require "ylem.formula.record"
local text = require "ylem.util.text"

local diagnosis = {}

---1 where the lapse is positive and its stiffness negative. Even a sound slicing turns over with the lapse's sign.
---@param recorded ylem.GaugeRecord
---@return ylem.Recorded?
local function is_amplifying(recorded)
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
function diagnosis.undefined(sim)
  local recorded, functions = gauge.in_force(sim), gauge.functions(sim)
  local parts = {
    { "the slicing" .. record.origin(functions.slicing.rate), { recorded.lapse_rate } },
    { "the shift" .. record.origin(functions.shift.rate), recorded.shift_rate[1] > 0 and recorded.shift_rate or {} },
    { "the rate of one of the script's fields", recorded.outputs },
  }
  for _, part in ipairs(parts) do
    for _, node in ipairs(part[2]) do
      local summary = check.ok(core.summarise(engine.handle(sim), { nodes = recorded.nodes, outputs = { node } }))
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
function diagnosis.amplifying(sim)
  local recorded = gauge.in_force(sim)
  local formula = is_amplifying(recorded)
  local summary = formula and core.summarise(engine.handle(sim), formula)
  if not summary or summary.max ~= 1 then return nil end
  return ("the slicing amplifies K's departure from the background %s, because %s; check its sign"):format(
    summary.min == 1 and "everywhere" or "at " .. text.point(summary.max_site),
    recorded.lapse and "the lapse falls as the volume grows" or "its rate rises with K"
  )
end

return diagnosis
