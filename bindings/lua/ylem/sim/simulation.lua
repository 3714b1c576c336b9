-- ylem.simulation: makes a simulation, and gathers its methods.
require "ylem.sim.memory"
local Gauge = require "ylem.gauge.gauge"
local assign = require "ylem.sim.assign"
local calls = require "ylem.sim.calls"
local check = require "ylem.util.check"
local clock = require "ylem.sim.clock"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local events = require "ylem.sim.events"
local first_slice = require "ylem.sim.first_slice"
local fluids = require "ylem.matter.fluid"
local gauge = require "ylem.sim.gauge"
local initial = require "ylem.initial.initial"
local parts = require "ylem.matter.parts"
local process = require "ylem.util.process"
local refinement = require "ylem.sim.refinement"
local setup = require "ylem.grid"
local shifts = require "ylem.gauge.shift"
local slicings = require "ylem.gauge.slicing"
local solve = require "ylem.sim.solve"
local state = require "ylem.sim.state"
local steering = require "ylem.sim.steering"
local text = require "ylem.util.text"
local variables = require "ylem.formula.variables"

---@class ylem.Simulation
---@field t number
---@field dt number the last step
---@field steps integer
---@field repairs integer
---@field last_repair? { t: number, [integer]: number }
---@field grid ylem.Grid
---@field fluid ylem.Fluid|false
---@field initial table what the initial data report
---@field output? string
---@field bytes number the memory that this rank holds
---@field memory table for hooks and rules; saved in checkpoints and marks
---@field boxes ylem.Box[]
---@field hooks ylem.Hook[]
---@field rules ylem.Hook[]
local Simulation = { description = "a simulation" }

local simulation = { methods = {} }
local methods = simulation.methods

---@param key any
---@return any
function Simulation:__index(key)
  local attribute = state.attributes[key]
  if attribute then return attribute(self) end
  local member = methods[key]
  if member == nil and variables.is_built_in(key) then
    check.fail('a simulation is not the `u` of a formula; read a field with sim:at("%s", x, y, z) or sim:max', key)
  end
  return member
end

---@param key any
function Simulation.__newindex(_, key)
  local cure = methods["set_" .. tostring(key)] and ("use sim:set_%s"):format(key)
    or "keep your own values in sim.memory"
  check.fail("sim.%s cannot be assigned; %s", tostring(key), cure)
end

---@return string
function Simulation:__tostring()
  if not engine.handle(self) then return "closed simulation" end
  local functions, described = gauge.functions(self), Gauge.describe(gauge.in_force(self))
  local contents = { self.fluid and tostring(self.fluid) or nil }
  for _, part in ipairs(functions.setting.matter or {}) do contents[#contents + 1] = part.name end
  return table.concat({
    ("simulation at t = %.6g, step %d"):format(self.t, self.steps),
    tostring(refinement.grid(self)),
    contents[1] and table.concat(contents, "; ") or "vacuum",
    tostring(self.initial),
    "slicing: " .. (functions.slicing.name or described.slicing),
    "shift: " .. (functions.shift.name or described.shift),
    ("%d hooks, %d rules, %s"):format(
      #self.hooks,
      #self.rules,
      self.output and "output in " .. self.output or "no output folder"
    ),
  }, "\n  ")
end

---Gives simulations more methods.
---@param added table<string, ylem.Method|function>
function simulation.add_methods(added)
  for name, given in pairs(added) do
    local method, full_name = type(given) == "function" and { call = given } or given, "sim:" .. name
    methods[name] = function(sim, ...)
      if not state.is_simulation(sim) then check.fail("call it with a colon, as in %s(...)", full_name) end
      return calls.make(sim, full_name, method, ...)
    end
  end
end

for _, added in ipairs {
  require "ylem.sim.boxes",
  require "ylem.sim.query",
  require("ylem.sim.run").methods,
  require("ylem.sim.hooks").methods,
  require("ylem.sim.saving").methods,
  require("ylem.sim.marks").methods,
  steering.methods,
  { set = assign.set, solve = solve.method },
  { close = { call = engine.close, is_exclusive = true, is_unwitnessed = true } },
} do
  simulation.add_methods(added)
end

local GAUGE = check.kind("a function(u) or a table", function(v) return type(v) == "function" or type(v) == "table" end)
local OPTIONS = {
  grid = { setup.grid_kind, required = true },
  initial = { initial.kind, required = true },
  fluid = { check.either(fluids.kind, check.kind("false for vacuum", function(v) return v == false end)) },
  matter = { parts.kind },
  slicing = { GAUGE, default = slicings.cosmological },
  shift = { GAUGE, default = shifts.zero },
  fields = { check.table, default = {} },
  cfl = { check.positive },
  dt = { check.positive },
  dissipation = { check.not_negative, default = 0.1 },
  order = { check.kind("4 or 6", function(v) return v == 4 or v == 6 end), default = 4 },
}

---Lets ylem.simulation take more options, which the events "creating" and "created" pass on.
---@param added ylem.Schema
function simulation.add_options(added)
  for name, rule in pairs(added) do OPTIONS[name] = rule end
end

---@param options table
---@return ylem.Config
local function configuration(options)
  if options.cfl and options.dt then check.fail "ylem.simulation takes cfl or dt, not both" end
  return {
    grid = options.grid,
    scheme = options.fluid and options.fluid.scheme or "vacuum",
    w = options.fluid and options.fluid.w or 1,
    eos = fluids.tabulate(options.fluid),
    order = options.order,
    cfl = options.cfl or 0.5,
    dt = options.dt or 0,
    dissipation = options.dissipation,
  }
end

---Under --check: states the memory need, and shrinks a 3D grid so that the rest is quick to try.
---@param config table
---@param bytes number
---@param complaint? string
local function rehearse(config, bytes, complaint)
  local grid = config.grid
  print(
    ("%s needs %.3g GB of memory%s"):format(tostring(grid), bytes / 1e9, process.ranks > 1 and " on each rank" or "")
  )
  if complaint then check.fail("%s", complaint) end
  if not grid:stores(2) then return end
  local n = { math.min(grid.n[1], 48), math.min(grid.n[2], 48), math.min(grid.n[3], 48) }
  config.grid = setup.grid { n = n, length = grid.length, symmetry = grid.symmetry, stretch = grid.stretch }
end

---@param options table see docs/reference.md
---@return ylem.Simulation
function simulation.new(options)
  process.require_together "another simulation"
  options = check.options("ylem.simulation", options, OPTIONS)
  if options.fluid == nil then options.fluid = fluids.new() end
  local config = configuration(options)
  local setting = { symmetry = options.grid.symmetry, w = options.fluid and config.w or 0 }
  setting.matter = parts.read(options.matter)
  local functions = Gauge.new(options.slicing, options.shift, options.fields, setting)
  local recorded = functions:record()
  events.emit("creating", options)
  collectgarbage() -- it cannot see the memory that dropped simulations hold
  local bytes, complaint = check.ok(core.memory_needed(config, recorded, options.grid.extents))
  if process.check then rehearse(config, bytes, complaint) end
  local sim = state.new(Simulation)
  engine.start(sim, config, options.fluid, recorded)
  clock.read(sim)
  gauge.adopt(sim, functions, recorded)
  check.finally(function(failure) return failure and engine.close(sim) end, first_slice, sim, options)
  process.newest.sim = sim
  return sim
end

---The names that follow "sim." or "sim:" at the prompt.
---@param value any
---@param is_call boolean
---@return string[]?
function simulation.members(value, is_call)
  return state.is_simulation(value) and text.keys(is_call and methods or state.attributes) or nil
end

return simulation
