-- Matter parts: their place beside the fluid and the gauge, in stored states, and the mistakes that are refused.
local t = require "support"
local ylem = require "ylem"

local covariant = ylem.covariant
local ZERO = { 0, 0, 0 }

local function bump(u) return 0.02 * math.exp(-u.r ^ 2) end
local function scalar(m, name)
  name = name or "chi"
  return ylem.matter.scalar {
    name = name,
    potential = function(chi) return m * m * chi ^ 2 / 2 end,
    initial = { [name] = bump, [name .. "_dot"] = bump },
  }
end

local function start(matter, changes)
  local options = {
    grid = ylem.grid { n = 48, length = 8, stretch = 2, symmetry = "spherical" },
    initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0.5 } },
    matter = matter,
  }
  for key, value in pairs(changes or {}) do options[key] = value end
  return ylem.simulation(options)
end

t.test("the fluid gives up what the parts hold, and rho is the total", function()
  local plain, mixed = start(), start { scalar(5) }
  for _, name in ipairs { "rho", "hamiltonian", "momentum_x" } do
    t.near(mixed:at(name, 0.7, 0, 0), plain:at(name, 0.7, 0, 0), 1e-4)
  end
  t.below(mixed:at("rho0", 0, 0, 0), plain:at("rho0", 0, 0, 0) - 4e-3)
  mixed:set("rho", 0.5)
  t.near(mixed:max "rho", 0.5, 1e-12)
  t.near(mixed:min "rho", 0.5, 1e-12)
  t.fails("together with chi", mixed.set, mixed, { rho = 1, chi = 0 })
  t.fails("hold more energy", start, { scalar(100) })
  t.fails("cannot carry", start, { scalar(100) }, { fluid = false })
  t.contains(start({ scalar(1) }, { fluid = false }):run({ to = 0 }).doubts[1], "momentum constraint")
end)

t.test("a part with no fields is a cosmological constant", function()
  local rho = 3 / (8 * math.pi)
  local function stress(u)
    local function row(i) return { -rho * u.metric[i][1], -rho * u.metric[i][2], -rho * u.metric[i][3] } end
    return rho, ZERO, { row(1), row(2), row(3) }
  end
  local initial = ylem.initial.adm { K = { { -1, 0, 0 }, { 0, -1, 0 }, { 0, 0, -1 } } }
  local sim = start({ { stress = stress } }, { fluid = false, initial = initial })
  sim:run { to = 1 }
  t.near(sim:at("W", 1, 0, 0), math.exp(-1), 1e-7)
end)

t.test("the covariant derivative, divergence and Laplacian agree on a curved slice", function()
  local function gamma(x)
    local s = 0.2 * math.sin(x)
    return { { 1.5 + s, s, 0 }, { s, 1 - s, 0.1 }, { 0, 0.1, 2 } }
  end
  local grid = ylem.grid { n = 128, length = 2 * math.pi, symmetry = "planar" }
  local sim = start(nil, { grid = grid, fluid = false, initial = ylem.initial.adm { gamma = gamma } })
  local function f(u) return math.sin(u.x + 2 * u.y) * u.z end
  local function at(formula) return sim:at(formula, 0.4, 0.3, 0.7) end
  local function trace(u)
    local hessian, total = covariant.derivative(u, covariant.derivative(u, f(u))), 0
    for i = 1, 3 do total = total + covariant.raise(u, hessian[i])[i] end
    return total
  end
  local function divergence(u) return covariant.divergence(u, covariant.raise(u, covariant.derivative(u, f(u)))) end
  local laplacian = at(function(u) return covariant.laplacian(u, f(u)) end)
  t.near(at(trace), laplacian, 1e-6)
  t.near(at(divergence), laplacian, 1e-6)
  t.near(at(function(u) return covariant.lower(u, covariant.raise(u, { 1, 2, 3 }))[2] end), 2, 1e-7)
end)

t.test("the parts' fields outlast changes of gauge, marks and checkpoints", function()
  local sim, path = start { scalar(5) }, t.folder() .. "/state.h5"
  sim:step(2)
  local chi, mark = sim:at("chi", 0.3, 0, 0), sim:mark()
  sim:checkpoint(path)
  sim:step(2)
  local bits = t.bits(sim)
  sim:rewind(mark)
  sim:set_shift(ylem.shift.gamma_driver { order = 2 })
  sim:set_slicing(ylem.slicing.harmonic())
  t.equal(sim:at("chi", 0.3, 0, 0), chi)
  sim:step()
  sim:restore(path)
  t.equal(sim:at("chi", 0.3, 0, 0), chi)
  sim:rewind(mark)
  sim:step(2)
  t.equal(t.bits(sim), bits)
end)

t.test("a checkpoint under other matter is refused, with the difference", function()
  local with, without = t.folder() .. "/with.h5", t.folder() .. "/without.h5"
  start({ scalar(4) }):checkpoint(with)
  start():checkpoint(without)
  local function restore(matter, path) start(matter):restore(path) end
  t.fails("the potential of scalar chi is function(u) return 16 * ", restore, { scalar(5) }, with)
  t.fails(
    "{ chi, chi_dot }, but this simulation has matter with the fields { a, a_dot }",
    restore,
    { scalar(4, "a") },
    with
  )
  t.fails("but this simulation has no matter parts", restore, nil, with)
  t.fails("it has no matter parts", restore, { scalar(4) }, without)
end)

t.test("a run with a scalar resumes to the same bits, and not under another potential", function()
  local source = [[
    local m = tonumber(os.getenv "MASS")
    local sim = ylem.simulation {
      grid = ylem.grid { n = 32, length = 8, symmetry = "spherical" }, fluid = false, output = "out",
      matter = { ylem.matter.scalar { potential = function(chi) return m * chi ^ 2 end } },
      initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0.5 } },
    }
    sim:every({ steps = 3 }, ylem.output.checkpoint())
    sim:every({ steps = 3 }, ylem.output.snapshot { fields = { "chi", "rho" } })
    sim:every({ steps = 1 }, function() if sim.steps == 5 and os.getenv "DIE" then os.exit(1) end end)
    sim:run { to = 0.5 }
    print(("chi %a"):format(sim:at("chi", 0, 0, 0)))
  ]]
  local function run(folder, environment, flag)
    return (t.shell(("export %s; %s"):format(environment, t.command(folder, flag .. " run.lua"))))
  end
  local folder = t.script(source)
  run(folder, "MASS=2 DIE=1", "")
  t.contains(run(folder, "MASS=3", "--resume"), "the potential of scalar chi")
  t.contains(run(folder, "MASS=2", "--resume"), run(t.script(source), "MASS=2", ""):match "chi 0x%S+")
end)

t.test("there is room for 32 components", function()
  local matter = {}
  for index = 1, 16 do matter[index] = scalar(1, "f" .. index) end
  local sim = start(matter)
  sim:step(2)
  t.equal(sim:at("f9_dot", 0.5, 0, 0), sim:at("f1_dot", 0.5, 0, 0))
  t.fails("32 components at most", start, matter, { fields = { tau = function(u) return u.alpha end } })
end)

t.test("mistakes in a part are named", function()
  local function with_stress(stress) return start { { stress = stress } } end
  t.fails("a list of parts", start, scalar(1))
  t.fails("stress", start, { { fields = {} } })
  t.fails("where S_i is a list of three", with_stress, function() return 0 end)
  t.fails("a stress cannot read u.rho", with_stress, function(u) return u.rho end)
  t.fails("the matter's S_i", with_stress, function() return 0, { 1e-3, 0, 0 }, { ZERO, ZERO, ZERO } end)
  t.fails("already a field named 'chi", start, { scalar(1), scalar(2) })
  t.fails("must return one value", start, { ylem.matter.scalar { potential = function() end } })
  t.fails("the field 'chy'", start, { scalar(1) }, { initial = ylem.initial.adm { rho0 = 1, fields = { chy = 0 } } })
end)
