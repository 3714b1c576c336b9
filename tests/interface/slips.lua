-- Slips that Lua itself lets pass end in a message that names them, and sound scripts draw none.
local diagnose = require("ylem.sim.diagnosis").amplifying
local t = require "support"
local ylem = require "ylem"

local function rate(u) return -u.alpha * (u.K - u.far.K) / 3 end
local function vector(f) return { f(1), f(2), f(3) } end
local function count(output, pattern) return select(2, output:gsub(pattern, "")) end
local function run(source) return (t.shell(t.command(t.script(source), "--quiet run.lua"))) end
local function on(symmetry, options)
  options.symmetry, options.n, options.stretch = symmetry, 16, 1
  options.initial, options.fluid = ylem.initial.adm { K = { { -1, 0, 0 }, { 0, -1, 0 }, { 0, 0, -1 } } }, false
  return t.collapse(options)
end

local SIMULATION = [[local function new(slicing) return ylem.simulation { slicing = slicing, output = "out",
  grid = ylem.grid { n = 32, length = 8, symmetry = "spherical" }, overwrite = true,
  initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0.1 } } } end
]] -- lines 2 to 4

t.test("a global that was never set is named once, with its line and the nearest name", function()
  local output = run(SIMULATION .. [[
    local my_slicing, damping, verbose = ylem.slicing.harmonic(), 1, true
    local sim = new(my_slicng)
    for _ = 1, 3 do print(False, None) end
    sim:every({ steps = 1 }, function() local _ = dampng end)
    sim:max(function(u) local _ = later return u.K end)
    if not (verbos or True) then sim:step(3) end
    local later = prnt]])
  t.contains(output, "run.lua:6: 'my_slicng' was never set, so it is nil; did you mean 'my_slicing'?")
  t.contains(output, "run.lua:7: 'False' was never set, so it is nil; Lua writes it 'false'")
  t.contains(output, "run.lua:8: 'dampng' was never set, so it is nil; did you mean 'damping'?")
  t.contains(output, "run.lua:10: 'verbos' was never set, so it is nil; did you mean 'verbose'?")
  t.contains(output, "did you mean 'print'?")
  t.equal(count(output, "never set"), 8)
  t.equal(count(output, "nil\tnil"), 3)
end)

t.test("asking whether a global is set draws no warning, and a script may guard its own globals", function()
  local output = run [[
    size = size or 1
    local width = given or 2
    width = other or width
    if DEBUG then print "debugging" end
    if not absent and missing == nil and type(unknown) == "nil" and not _G.unset then print(maybe and maybe.x) end
    result = nil
    print(result, load "return elsewhere"())
    setmetatable(_G, { __index = function(_, name) return name end })
    print(own)]]
  t.equal(output, "nil\nnil\tnil\nown\n")
end)

t.test("a comparison that goes unused is named once, in any formula", function()
  local output = run(SIMULATION .. [[
    local sim = new(function(u) return ylem.less(u.alpha, 0.3) and 0 or -u.K end)
    sim:max(function(u) if ylem.greater(u.K, 0) then return ylem.less(0, u.K) end end)
    sim:set("alpha", function(u) return not ylem.less(u.r, 1) and 2 or 1 end)
    sim:every({ steps = 1 }, ylem.output.snapshot { fields = { f = function(u) return ylem.less(u.r, 1) and 1 end } })
    sim:step(3)
    sim:set_slicing(function(u) return ylem.where(ylem.less(u.alpha, 0.3), 0, -math.min(u.K, u.alpha)) end)
    sim:max(function(u) return ylem.d(math.max(u.K, u.W), 1) * ylem.where(false, ylem.less(u.K, 0), 1) end)
    sim:step(3)]])
  for line = 5, 8 do t.contains(output, ("run.lua:%d: the value of this comparison is never used"):format(line)) end
  t.equal(count(output, "ylem.where"), 4)
  t.equal(count(output, "\n"), 4)
end)

t.test("a gauge or field that breaks the symmetry is refused, even if it does not yet", function()
  for symmetry, axis in pairs { spherical = "z", axial = "x", octant = "y", planar = "z" } do
    local function refused(what, options) t.fails(what, on, symmetry, options) end
    local function tilted(u) return rate(u) * (1 + math.tanh(u[axis]) / 2) end
    local function sideways(u) return { 0, u.t * u[axis] ^ 2, 0 } end
    refused("the slicing", { slicing = tilted })
    refused("the slicing", { slicing = { lapse = function(u) return 1 + u.t * u[axis] end } })
    refused("the shift", { shift = sideways })
    refused("the rate of f", { fields = { f = tilted } })
    refused("the rate of f", { fields = { f = { vector = true, rate = sideways } } })
    refused("the initial value of f", { fields = { f = { rate = 0, initial = function(u) return u[axis] end } } })
    for _, scale in ipairs { 1e-20, 1, 1e20 } do
      refused("the slicing", { slicing = function(u) return scale * tilted(u) end })
      refused("the slicing", { slicing = function(u) return math.max(0, u.t - 7 * scale) * u[axis] end })
      local sim = on(symmetry, { fields = { f = { rate = 0 } } })
      t.fails("the new f", sim.set, sim, "f", function(u) return scale * u[axis] end)
    end
  end
  t.fails("grid's symmetry", on, "octant", { slicing = function(u) return u.beta[1] end })
  t.fails("grid's symmetry", on, "spherical", { slicing = function(u) return ylem.d(ylem.d(u.K, 3), 3) end })
end)

t.test("gauges that keep the symmetry are accepted", function()
  local function dot(a, b) return a[1] * b[1] + a[2] * b[2] + a[3] * b[3] end
  local function gradient(f)
    return vector(function(i) return ylem.d(f, i) end)
  end
  local scalars = {
    function(u) return rate(u) + math.min(unpack(u.spacing)) * ylem.laplacian(u.alpha * u.rho0) end,
    function(u) return u.far.gamma[1][1] * ylem.far(u.x) * (u.K - ylem.mean(u.K)) + u.hamiltonian end,
    function(u) return dot(u.beta, gradient(u.W)) + dot(u.connection, u.momentum) end,
    function(u) return dot(u.v, u.v) - math.sqrt(dot(u.v, u.v)) ^ 2 end, -- rounding alone
    function(u) return ylem.where(ylem.less(u.alpha, 0.3), u.A[1][1] + u.A[2][2] + u.A[3][3], u.K % 2) end,
  }
  local vectors = {
    function(u, i) return u.Gamma[i] - (u.beta[i] - u.far.beta[i]) - ylem.mean(u.beta[i]) end,
    function(u, i) return u.beta[i] / u.spacing[i] end,
    function(u, i) return dot(u.gamma_inverse[i], gradient(u.alpha)) + ylem.laplacian(u.beta[i]) end,
  }
  for _, symmetry in ipairs { "spherical", "axial", "octant", "planar" } do
    local sim = on(symmetry, { shift = ylem.shift.gamma_driver { order = 2 } })
    for _, slicing in ipairs(scalars) do sim:set_slicing(slicing) end
    if symmetry ~= "planar" then sim:set_slicing(function(u) return math.sin(u.r) * ylem.d(u.r * u.x, 1) * 0 end) end
    for _, f in ipairs(vectors) do
      sim:set_shift(function(u)
        return vector(function(i) return f(u, i) end)
      end)
    end
    t.contains(sim:gauge().shift, "u.gamma")
  end
end)

t.test("a refused change of gauge leaves the simulation as it was", function()
  local tilt, strength = 0, 1
  local function slicing(u) return strength * rate(u) * (1 + tilt * u.z) end
  local sim, twin = t.collapse { slicing = slicing }, t.collapse { slicing = slicing }
  for _ = 1, 5 do
    strength = strength * 1.01
    sim:step()
    twin:step()
  end
  t.fails("the rate of f", sim.set_slicing, sim, { rate = rate, fields = { f = function(u) return u.z end } })
  local field = { rate = "beta", vector = true, initial = function() return { 0, 0, 1 } end }
  t.fails("the initial value of f", sim.set_slicing, sim, { rate = rate, fields = { f = field } })
  tilt = 0.1
  t.fails("grid's symmetry", sim.step, sim)
  t.fails("grid's symmetry", sim.step, sim)
  tilt = 0
  sim:step(2)
  twin:step(2)
  assert(t.bits(sim) == t.bits(twin))
end)

t.test("a slicing that amplifies K's departure is named after a bad end, and a sound one is not", function()
  local function diagnosis(slicing)
    local sim = t.collapse { amplitude = 1, slicing = slicing }
    pcall(sim.step, sim, 300)
    return diagnose(sim)
  end
  t.contains(diagnosis(function(u) return -rate(u) end), "its rate rises with K")
  t.contains(diagnosis { lapse = function(u) return u.W / u.far.W end }, "the lapse falls as the volume grows")
  t.equal(diagnosis { lapse = function(u) return (u.far.W / u.W) ^ 3 end }, nil)
  for _, name in ipairs { "cosmological", "one_plus_log", "shock_avoiding", "geodesic" } do
    t.equal(diagnosis(ylem.slicing[name]()), nil)
  end
end)

t.test("values that are not finite are named, and a fault of the library is not laid on the script", function()
  for _, bad in ipairs { function(u) return math.sqrt(u.K) end, function(u) return u.r / (u.K - u.K) end } do
    t.fails("finite", function() t.collapse({ slicing = bad }):step() end)
    t.fails("finite", function() t.collapse({}):set("alpha", bad) end)
  end
  t.fails("finite", t.collapse, { initial = ylem.initial.adm { rho0 = function() return 0 / 0 end } })
  local output = run 'require("ylem.util.text").point(nil)'
  t.contains(output, "run.lua:2: ylem could not handle this call")
  output = run(SIMULATION .. 'local sim = new()\nsim:every({ steps = 1 }, function() error("mine", 2) end)\nsim:step()')
  t.equal(output, "ylem: run.lua:7: mine\n")
end)
