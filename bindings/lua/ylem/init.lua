-- ylem: numerical relativity for primordial black holes. docs/reference.md describes every name here.

-- Under a stock luajit, the C module may be off the search path. An installed library links to it.
if not package.preload["ylem.core"] then
  package.cpath = package.cpath .. ";" .. debug.getinfo(1, "S").source:match "^@(.*)ylem/init%.lua$" .. "?.so"
end

local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local core = require "ylem.core"
local fluids = require "ylem.matter.fluid"
local functions = require "ylem.formula.functions"
local process = require "ylem.util.process"
local setup = require "ylem.grid"
local simulation = require "ylem.sim.simulation"
local text = require "ylem.util.text"

functions.extend_math()
simulation.add_methods(require("ylem.analysis.horizon").methods)
simulation.add_methods(require "ylem.analysis.spheres")
simulation.add_methods { plot = { call = require "ylem.plot.field", is_loose = true } }

---A table whose mistyped names raise an error, with the nearest right one.
---@generic T: table
---@param name string
---@param members T
---@return T
local function namespace(name, members)
  return setmetatable(members, {
    description = name,
    __index = function(_, key)
      check.fail("%s has no '%s'; %s", name, tostring(key), text.suggest(key, text.keys(members)))
    end,
  })
end

---@param count? integer
---@return integer
local function threads(count)
  if count ~= nil then check.value("ylem.threads: the count", count, check.integer(1, 1024)) end
  return core.threads(not process.is_in_task and count or nil)
end

local ylem = namespace("ylem", {
  version = core.version,
  kernel = check.ok(core.kernel()),
  rank = process.rank,
  ranks = process.ranks,
  threads = threads,
  clock = process.elapsed,

  params = require("ylem.program.params").read,
  grid = setup.grid,
  fluid = fluids.new,
  matter = namespace(
    "ylem.matter",
    { standard_model = require "ylem.matter.standard_model", scalar = require "ylem.matter.scalar" }
  ),
  simulation = simulation.new,
  profile = namespace("ylem.profile", require "ylem.profile.init"),
  initial = namespace("ylem.initial", {
    horizon_crossing = require "ylem.initial.horizon_crossing",
    growing_mode = require "ylem.initial.growing_mode",
    constrained = require "ylem.initial.constrained",
    adm = require "ylem.initial.adm",
  }),
  slicing = namespace("ylem.slicing", require "ylem.gauge.slicing"),
  shift = namespace("ylem.shift", require "ylem.gauge.shift"),
  puncture = namespace("ylem.puncture", require "ylem.analysis.puncture"),
  refine = namespace("ylem.refine", { follow = require "ylem.analysis.follow" }),
  stop = namespace("ylem.stop", require "ylem.analysis.stop"),
  output = namespace("ylem.output", require "ylem.output.init"),
  plot = namespace("ylem.plot", require "ylem.plot.init"),
  study = namespace("ylem.study", {
    threshold = require "ylem.study.threshold",
    mass = require "ylem.study.mass",
    gauges = require "ylem.study.gauges",
  }),
  threshold = require "ylem.study.bisection",
  scan = require "ylem.study.scan",
  fit_line = require "ylem.study.fit",

  where = functions.where,
  less = functions.less,
  greater = functions.greater,
  far = functions.far,
  mean = require("ylem.formula.mirror").mean,
  d = calculus.d,
  laplacian = calculus.laplacian,
  covariant = namespace("ylem.covariant", require "ylem.formula.covariant"),

  pause = require("ylem.program.pause").request,
  help = require("ylem.program.help").show,
  replay = require("ylem.program.replay").run,
})

process.when_leaving_ranks(function()
  ylem.rank, ylem.ranks = process.rank, process.ranks
end)

return ylem
