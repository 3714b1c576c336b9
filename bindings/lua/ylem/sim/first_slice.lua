-- Giving a new simulation its initial data, on every level.
local assign = require "ylem.sim.assign"
local check = require "ylem.util.check"
local core = require "ylem.core"
local doubts = require "ylem.sim.doubts"
local engine = require "ylem.sim.engine"
local events = require "ylem.sim.events"
local fluids = require "ylem.matter.fluid"
local gauge = require "ylem.sim.gauge"
local initial = require "ylem.initial.initial"
local landmarks = require "ylem.sim.landmarks"
local matter = require "ylem.sim.matter"
local parts = require "ylem.matter.parts"
local probe = require "ylem.sim.probe"
local refinement = require "ylem.sim.refinement"
local solve = require "ylem.sim.solve"
local state = require "ylem.sim.state"
local steering = require "ylem.sim.steering"

local ROOT_ONLY = "the constraints were solved on the root level, so the boxes start with no more detail than it has"

local own = state.register { name = "initial", create = function() return {} end }

function state.attributes.initial(sim) return own(sim).report end

---All that initial data may know of a simulation, and do to it.
---@param sim ylem.Simulation
---@param given table<string, true> collects the names of the own fields that the data set
---@return ylem.Slice
local function slice_of(sim, given)
  local functions = gauge.functions(sim)
  return {
    grid = refinement.grid(sim),
    fluid = sim.fluid,
    own = functions.setting.own,
    given = given,
    has_carrier = parts.carrier(functions.setting.matter) ~= nil,
    start_parts = function() matter.start_fields(sim, given) end,
    summarise = function(formula) return probe.summarise_box(sim, formula) end,
    sample = function(formula, points) return probe.sample(sim, formula, points) end,
    has_shift = functions.shift.rate ~= nil,
    has_given_lapse = functions.slicing.rate == nil,
    fill = function(fields, row) return core.fill(engine.handle(sim), { fields = fields }, row) end,
    set = function(changes) assign.initial(sim, changes) end,
    solve = function(name, residual, options) return solve.initial(sim, name, residual, options) end,
    with_scratch = function(fields, body) return gauge.with_scratch(sim, fields, body) end,
  }
end

---@param sim ylem.Simulation
---@param data ylem.Initial
local function fill(sim, data)
  local given = {}
  local report = initial.new(data.apply(slice_of(sim, given)))
  own(sim).report = own(sim).report or report -- a resumed script sees only the first
  landmarks.survey(sim)
  for _, doubt in ipairs(sim.initial.doubts or {}) do doubts.raise(sim, doubt, doubt, true) end
  local eos = fluids.eos(sim.fluid)
  if eos and eos.doubt then doubts.raise(sim, "pressure", eos.doubt, true) end
  local values = steering.initial_values(sim, given)
  if next(values) then assign.initial(sim, values) end
  gauge.functions(sim):check_rates(gauge.in_force(sim), sim.grid)
  gauge.functions(sim):check_initial_values(sim.grid, given)
  matter.start(sim)
  gauge.start(sim)
end

---@param sim ylem.Simulation
---@param extents ylem.Extent[]
local function refine(sim, extents) check.ok(core.refine(engine.handle(sim), extents)) end

---Boxes that are made before anything has happened get the initial data too, in place of an interpolation.
---@param sim ylem.Simulation
---@param data ylem.Initial
local function offer_start(sim, data)
  refinement.offer_start(sim, function(extents)
    engine.start_over(sim, gauge.in_force(sim), function()
      refine(sim, extents)
      gauge.before_start(sim, function() fill(sim, data) end)
    end)
    events.emit("started_over", sim)
  end)
end

---@param sim ylem.Simulation
---@param options table
return function(sim, options)
  local extents, data = sim.grid.extents, options.initial
  local is_root_only = data.kind == "constrained" and sim.grid.symmetry ~= "spherical"
  if not is_root_only then refine(sim, extents) end
  refinement.start(sim, options.grid)
  fill(sim, data)
  if not is_root_only then
    offer_start(sim, data)
  elseif extents[1] then
    refine(sim, extents)
    refinement.start(sim, options.grid)
    doubts.raise(sim, "boxes", ROOT_ONLY)
  end
  events.emit("created", sim, options)
end
