-- Bad input gives a located error: never a crash, a hang or a silent default.
local t = require "support"
local ylem = require "ylem"

t.test("a mistyped key or a wrong type names the nearest right one", function()
  t.fails("did you mean 'symmetry'?", ylem.grid, { n = 8, length = 1, symetry = "octant" })
  t.fails("did you mean 'octant'?", ylem.grid, { n = 8, length = 1, symmetry = "octants" })
  t.fails("n must be a whole number", ylem.grid, { n = "8", length = 1 })
  t.fails("n must be even", ylem.grid, { n = 9, length = 1, symmetry = "octant" })
  t.fails("w must be above 0 and at most 1", ylem.fluid, { w = 0 })
  t.fails("did you mean 'gaussian'?", function() return ylem.profile.gausian end)
  t.fails("cfl or dt, not both", t.collapse, { cfl = 0.1, dt = 0.1 })
  local sim = t.collapse {}
  t.fails("with a colon", sim.run, { to = 1 })
  t.fails("must be called", sim.stop_when, sim, ylem.stop.horizon)
  t.fails("sim:run { to = 1 }", sim.run, sim, 1)
  t.fails('sim:at("alpha"', function() return sim.alpha end)
  t.fails("would never end", sim.run, sim)
  t.fails("needs a folder", sim.every, sim, { steps = 1 }, ylem.output.checkpoint())
  sim.fluid.w = 0.2
  t.fails("fluid cannot be changed", sim.step, sim)
end)

t.test("the command line is checked before any work", function()
  local folder = t.script 'local p = ylem.params { amplitude = 1, fast = false }\nprint("ran", p.amplitude, p.fast)'
  t.contains(t.succeeds(t.command(folder, "run.lua amplitude=1/4 fast=true")), "ran\t0.25\ttrue")
  for arguments, complaint in pairs {
    ["run.lua amplitud=2"] = "run.lua:2: the script has no parameter 'amplitud'; did you mean 'amplitude'?",
    ["run.lua amplitude=0,8"] = "must be a number",
    ["run.lua --resum"] = "did you mean '--resume'?",
    ["--threads many run.lua"] = "--threads must be a whole number",
    ["missing.lua"] = "No such file",
  } do
    local output, status = t.shell(t.command(folder, arguments))
    t.contains(output, complaint)
    assert(status == 1 and not output:find "ran\t")
  end
  t.contains(t.succeeds(t.command(folder, "run.lua --help")), "amplitude=1")
end)

t.test("a grid that cannot fit is refused at once, with its size", function()
  t.fails("GB of memory", t.collapse, { n = 4096, symmetry = "none" })
  t.fails("GB of memory", t.collapse, { n = 2 ^ 20, symmetry = "none" })
end)

t.test("--check states the memory need and finds mistakes, but writes nothing", function()
  local folder, script = t.folder(), t.quote(t.root .. "/scripts/collapse.lua")
  t.contains(t.succeeds(t.command(folder, "--check " .. script .. " n=128")), "GB of memory")
  t.contains(t.shell(t.command(folder, "--check " .. script .. " length=2")), "too wide")
  t.equal(t.succeeds("ls " .. folder), "")
end)

t.test("a run that goes non-finite says where and why once, keeps its state, and exits with 1", function()
  local folder = t.script [[
    ylem.simulation {
      grid = ylem.grid { n = 16, length = 8 }, output = "out",
      initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0.1 } },
      slicing = function(u) return math.sqrt(ylem.where(ylem.less(u.r, 0.5), 0.1 - u.t, 1)) end,
    }:run { to = 1 }]]
  local output, status = t.shell(t.command(folder, "--threads 2 run.lua"))
  t.equal(status, 1)
  t.equal(select(2, output:gsub("run.lua:%d+: alpha is not finite at %(x, y, z%) = %(%-0.25, %-0.25, %-0.25%)", "")), 1)
  t.contains(output, "Likely cause: the gauge's formula")
  local sim = t.collapse { n = 16, symmetry = "none", stretch = 1 }
  sim:restore(folder .. "/out/last_good_state.h5")
  t.near(sim.t, 0.075, 0.025)
end)

t.test("an error in a hook, or a call back from one, leaves the simulation whole", function()
  local sim, twin = t.collapse {}, t.collapse {}
  local mark = sim:mark()
  for name, argument in pairs { run = { to = 9 }, step = 1, close = false, rewind = mark, restore = "file" } do
    local hook = sim:every({ steps = 1 }, function() sim[name](sim, argument) end)
    t.fails("cannot be called from a hook", sim.step, sim, 2)
    hook:remove()
    t.fails("cannot be called from a hook", sim.max, sim, function() sim[name](sim, argument) end)
  end
  local function endless() return sim:max(endless) end
  t.fails("keeps calling itself", endless)
  sim:step(9)
  twin:step(sim.steps)
  assert(t.bits(sim) == t.bits(twin))
end)

t.test("every method refuses a closed simulation", function()
  local sim = t.collapse {}
  sim:close()
  for name, method in pairs(require("ylem.sim.simulation").methods) do
    if name ~= "close" then t.fails("the simulation is closed", method, sim) end
  end
end)

t.test("every option of a simulation changes its result", function()
  local function result(options)
    local sim = t.collapse(options)
    return sim:run { to = 0.5 } and sim:at("rho", 0.3, 0, 0)
  end
  local usual = result {}
  for key, value in pairs {
    n = 66,
    length = 9,
    stretch = 3,
    symmetry = "axial",
    scheme = "central",
    cfl = 0.4,
    dt = 0.01,
    dissipation = 0.2,
    order = 6,
    fluid = ylem.fluid { w = 0.3 },
    slicing = ylem.slicing.harmonic(),
    shift = ylem.shift.gamma_driver(),
  } do
    assert(result { [key] = value } ~= usual, key)
  end
end)

t.test(
  "every public function survives any arguments",
  function()
    t.contains(
      t.succeeds(t.command(t.folder(), "--quiet " .. t.quote(t.root .. "/tests/lua/abuse.lua"), "timeout 600")),
      "calls were refused"
    )
  end
)
