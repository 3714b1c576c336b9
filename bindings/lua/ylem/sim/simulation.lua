-- ylem.simulation: makes a simulation, and gathers its methods from the files beside this one.
local Folder = require "ylem.output.folder"
local Gauge = require "ylem.gauge.gauge"
local check = require "ylem.util.check"
local clock = require "ylem.sim.clock"
local core = require "ylem.core"
local doubts = require "ylem.sim.doubts"
local initial = require "ylem.initial.initial"
local landmarks = require "ylem.sim.landmarks"
local params = require "ylem.program.params"
local pause = require "ylem.program.pause"
local process = require "ylem.util.process"
local resume = require "ylem.output.resume"
local setup = require "ylem.grid"
local shifts = require "ylem.gauge.shift"
local slicings = require "ylem.gauge.slicing"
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
---@field hooks ylem.Hook[]
---@field rules ylem.Hook[]
---@field private table
local Simulation = { description = "a simulation" }

local simulation = { methods = {} }
local methods = simulation.methods

---@param key any
---@return any
function Simulation:__index(key)
  local member = methods[key] or self.private.view[key]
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
  if not self.private.engine then return "closed simulation" end
  local gauge = self.private.gauge
  return table.concat({
    ("simulation at t = %.6g, step %d"):format(self.t, self.steps),
    tostring(self.grid),
    self.fluid and tostring(self.fluid) or "vacuum",
    tostring(self.initial),
    "slicing: " .. (gauge.slicing.name or Gauge.describe(self.private.in_force).slicing),
    "shift: " .. (gauge.shift.name or Gauge.describe(self.private.in_force).shift),
    ("%d hooks, %d rules, %s"):format(
      #self.hooks,
      #self.rules,
      self.output and "output in " .. self.output or "no output folder"
    ),
  }, "\n  ")
end

-- Methods that would pull the state from under a step or a formula that is in progress.
local EXCLUSIVE = { run = true, step = true, rewind = true, restore = true, close = true }
-- Methods that a resumed script repeats in earnest: they set things up, and do not read the state.
local UNJOURNALLED = { every = true, stop_when = true, set_slicing = true, set_shift = true, mark = true, close = true }

---Adds the checks that every method needs.
---@param name string
---@param method function
---@return function
local function guarded(name, method)
  return function(sim, ...)
    if getmetatable(sim) ~= Simulation then check.fail("call it with a colon, as in sim:%s(...)", name) end
    local private = sim.private
    if not private.engine then
      return name ~= "close" and check.fail("sim:%s: the simulation is closed", name) or nil
    end
    process.require_together "another simulation"
    if EXCLUSIVE[name] and private.depth > 0 then
      check.fail("sim:%s cannot be called from a hook, a rule or a formula of the same simulation", name)
    end
    if private.depth > 50 then check.fail("sim:%s: a formula or a hook keeps calling itself", name) end
    local is_journalled = private.folder and private.depth == 0 and pause.prompts == 0 and not UNJOURNALLED[name]
    private.depth = private.depth + 1
    local function leave() private.depth = private.depth - 1 end
    if is_journalled then return check.finally(leave, resume.call, sim, name, method, ...) end
    return check.finally(leave, method, sim, ...)
  end
end

---Frees the grid at once.
---@param sim ylem.Simulation
local function close(sim)
  core.close(sim.private.engine)
  sim.private.engine = nil
end

for _, source in ipairs {
  require "ylem.sim.query",
  require "ylem.analysis.spheres",
  require "ylem.analysis.horizon",
  require "ylem.sim.run",
  require("ylem.sim.hooks").methods,
  require("ylem.sim.saving").methods,
  steering.methods,
  { set = require("ylem.sim.assign").set, plot = require "ylem.plot.field", close = close },
} do
  for name, method in pairs(source) do methods[name] = guarded(name, method) end
end

local GAUGE = check.kind("a function(u) or a table", function(v) return type(v) == "function" or type(v) == "table" end)
local OPTIONS = {
  grid = { setup.grid_kind, required = true },
  initial = { initial.kind, required = true },
  fluid = { check.either(setup.fluid_kind, check.kind("false for vacuum", function(v) return v == false end)) },
  slicing = { GAUGE, default = slicings.cosmological },
  shift = { GAUGE, default = shifts.zero },
  fields = { check.table, default = {} },
  cfl = { check.positive },
  dt = { check.positive },
  dissipation = { check.not_negative, default = 0.1 },
  order = { check.kind("4 or 6", function(v) return v == 4 or v == 6 end), default = 4 },
  output = { check.path },
  overwrite = { check.boolean, default = false },
}

---@param options table
---@return table what the engine takes
local function configuration(options)
  if options.cfl and options.dt then check.fail "ylem.simulation takes cfl or dt, not both" end
  if options.overwrite and not options.output then check.fail "ylem.simulation: overwrite needs an output folder" end
  return {
    grid = options.grid,
    scheme = options.fluid and options.fluid.scheme or "vacuum",
    w = options.fluid and options.fluid.w or 1,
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

---@param sim ylem.Simulation
---@param options table
local function start(sim, options)
  local private = sim.private
  clock.read(sim)
  steering.adopt(sim, private.recorded)
  private.view.initial = initial.new(options.initial.apply(sim))
  landmarks.survey(sim)
  for _, doubt in ipairs(sim.initial.doubts or {}) do doubts.raise(sim, doubt, doubt, true) end
  steering.start_fields(sim, {})
  steering.check_symmetry(sim, private.recorded)
  private.is_ready = true
  if not options.output then return end
  private.signature = resume.signature(sim)
  private.folder = Folder.open(options.output, options.overwrite)
  private.view.output = private.folder.path
end

---@param options table see docs/reference.md
---@return ylem.Simulation
function simulation.new(options)
  process.require_together "another simulation"
  params.check_consumed()
  options = check.options("ylem.simulation", options, OPTIONS)
  if options.fluid == nil then options.fluid = setup.fluid() end
  local config = configuration(options)
  local gauge = Gauge.new(
    options.slicing,
    options.shift,
    options.fields,
    { symmetry = options.grid.symmetry, w = options.fluid and config.w or 0 }
  )
  local recorded = gauge:record()
  if options.output then Folder.check(options.output, options.overwrite) end
  collectgarbage() -- it cannot see the memory that dropped simulations hold
  local bytes, complaint = check.ok(core.memory_needed(config, recorded))
  if process.check then rehearse(config, bytes, complaint) end
  local private =
    { config = config, gauge = gauge, recorded = recorded, depth = 0, history = {}, tracking = { surfaces = {} } }
  private.doubts = {}
  private.view = { grid = config.grid, fluid = options.fluid, bytes = bytes, memory = {}, hooks = {}, rules = {} }
  private.engine = check.ok(core.create(config, recorded))
  local sim = setmetatable({ private = private }, Simulation)
  check.finally(function(failure) return failure and close(sim) end, start, sim, options)
  process.newest.sim, pause.kept = sim, pause.keeps_newest and sim or nil
  return sim
end

---The names that follow "sim." or "sim:" at the prompt.
---@param value any
---@param is_call boolean
---@return string[]?
function simulation.members(value, is_call)
  return getmetatable(value) == Simulation and text.keys(is_call and methods or value.private.view) or nil
end

return simulation
