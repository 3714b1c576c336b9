-- Formulas: the engine must compute what plain Lua does, and mistakes must show their cure.
local t = require "support"
local ylem = require "ylem"

local function lopsided(x, y, z) return 2 + 0.3 * math.sin(x + 1) * math.cos(2 * y) + 0.2 * math.sin(z - x) end

local function box(n)
  local grid = ylem.grid { n = n, length = 2 * math.pi }
  return ylem.simulation { grid = grid, fluid = false, initial = ylem.initial.adm { alpha = lopsided } }
end

-- Each is safe for any finite operands.
local SHAPES = {
  "(%s + %s)",
  "(%s - %s)",
  "(%s * %s)",
  "(%s / (1 + %s ^ 2))",
  "(- %s)",
  "math.abs(%s)",
  "math.sqrt(1 + %s ^ 2)",
  "math.exp(math.sin(%s))",
  "math.log(2 + math.cos(%s))",
  "math.tan(math.tanh(%s))",
  "math.asin(0.9 * math.sin(%s))",
  "math.acos(0.9 * math.cos(%s))",
  "math.atan(%s)",
  "math.atan2(%s, 1 + %s ^ 2)",
  "math.sinh(math.sin(%s))",
  "math.cosh(math.sin(%s))",
  "math.min(%s, %s)",
  "math.max(%s, %s, 0.1)",
  "((1.5 + math.sin(%s)) ^ math.cos(%s))",
  "((2 + math.sin(%s)) ^ -3)",
  "math.floor(%s + 0.123)",
  "math.ceil(%s + 0.123)",
  "(%s %% 0.777)",
  "math.fmod(%s, 0.777)",
  "math.log10(1 + %s ^ 2)",
  "ylem.where(ylem.less(%s, 0.321), %s, %s)",
}
local LEAVES = { "u.x", "u.y", "u.z", "u.r", "u.alpha", "u.far.alpha", "(0.37)", "(-2)" }

local function random_source(depth)
  if depth == 0 then return LEAVES[math.random(#LEAVES)] end
  local function part() return random_source(math.random(0, depth - 1)) end
  return SHAPES[math.random(#SHAPES)]:format(part(), part(), part())
end

t.test("random formulas give the values of plain Lua, at points and over the grid", function()
  math.randomseed(2)
  local sim = box { 6, 3, 2 }
  local far, axes = { alpha = sim:at(function(u) return u.far.alpha end, 0, 0, 0) }, sim.grid.axes
  for _ = 1, 400 do
    local source = random_source(5)
    local formula, sum, count = load("local ylem = ... return function(u) return " .. source .. " end")(ylem), 0, 0
    for index = 0, 35 do
      local x, y, z =
        axes[1].centres[index % 6 + 1],
        axes[2].centres[math.floor(index / 6) % 3 + 1],
        axes[3].centres[index < 18 and 1 or 2]
      local plain =
        formula { x = x, y = y, z = z, r = math.sqrt(x * x + y * y + z * z), alpha = lopsided(x, y, z), far = far }
      if index == 7 then assert(math.abs(sim:at(formula, x, y, z) - plain) < 1e-11 * (1 + math.abs(plain)), source) end
      sum, count = sum + plain, count + 1
    end
    assert(math.abs(sim:mean(formula) - sum / count) < 1e-11 * (1 + math.abs(sum)), source)
  end
end)

t.test("arithmetic rounds exactly as in plain Lua, however its values are shared", function()
  math.randomseed(3)
  local sim = box { 6, 3, 2 }
  local OPERATIONS = {
    function(a, b) return a + b end,
    function(a, b) return a - b end,
    function(a, b) return a * b end,
    function(a, b) return a / (1 + b * b) end,
  }
  for _ = 1, 200 do
    local steps = {}
    for n = 5, 30 do steps[n] = { OPERATIONS[math.random(4)], math.random(n - 4, n - 1), math.random(n - 1) } end
    local function formula(u)
      local values = { 0.3, u.t + 0.7, u.x / 3, u.y / 3 }
      for n = 5, 30 do values[n] = steps[n][1](values[steps[n][2]], values[steps[n][3]]) end
      return values[30]
    end
    local largest = -math.huge
    for _, x in ipairs(sim.grid.axes[1].centres) do
      for _, y in ipairs(sim.grid.axes[2].centres) do largest = math.max(largest, formula { t = 0, x = x, y = y }) end
    end
    t.equal(sim:max(formula), largest)
    t.equal(sim:at(formula, 0.4, -1.1, 0), formula { t = 0, x = 0.4, y = -1.1 })
  end
end)

t.test("a function's value in a cell does not depend on the cells beside it", function()
  local sim = box { 64, 32, 2 }
  for _, f in ipairs { math.sin, math.cos, math.tan, math.exp, math.log, function(a) return a ^ 1.3 end } do
    local function change(u)
      local is_kept, a = math.sin(11 * u.x), 7 + u.x + u.y / 3
      return ylem.where(is_kept, math.abs(f(ylem.where(is_kept, a, 1e300)) - f(a)), 0)
    end
    t.equal(sim:max(change), 0)
  end
end)

t.test("the vector functions agree with Lua's at the ends of their ranges", function()
  local sim = box { 4, 4, 4 }
  local functions = { math.sin, math.cos, math.tan, math.atan, math.tanh, math.sinh, math.cosh, math.exp, math.log }
  functions[#functions + 1] = function(a) return a ^ -0.3 end
  for _, f in ipairs(functions) do
    for _, a in ipairs { 1e-310, 1e-300, -745, -710.4, 709.7, 1e15, -1e22, 1e299 } do
      local exact = f(a)
      if math.abs(exact) < math.huge then
        t.near(sim:max(function(u) return f(ylem.where(u.W, a, 1)) end), exact, 1e-15 * math.abs(exact) + 1e-307)
      end
    end
  end
end)

t.test("derivatives follow the chain rule, and converge at fourth order", function()
  t.converges(function(n)
    return box(n):rms(function(u)
      local d = ylem.d
      local function measure(f) return ylem.laplacian(f ^ 2) + d(d(math.log(f), "x"), 3) + d(f * u.y, 2) end
      return measure(u.alpha) - measure(lopsided(u.x, u.y, u.z))
    end)
  end, 16, 32, 3.8, 3e-3)
  local slope = box(4):at(function(u) return ylem.d(math.atan(u.x ^ 3) / math.sqrt(u.x), 1) end, 1, 0, 0)
  t.near(slope, 1.5 - math.pi / 8, 1e-14)
end)

t.test("interpolation is better than fourth order, also across the edge", function()
  t.converges(
    function(n) return math.abs(box(n):at("alpha", 3.1, -7, 0.4) - lopsided(3.1, -7, 0.4)) end,
    16,
    32,
    4,
    1e-5
  )
end)

t.test("lines, slices and extremes put values in the right places", function()
  local sim = box(24)
  local line, slice =
    sim:line("alpha", { along = "y", through = { 1, 0, 2 } }), sim:slice("alpha", { plane = "xz", points = 9 })
  t.near(line.values[5], lopsided(1, line.x[5], 2), 1e-5)
  t.near(slice.values[3][7], lopsided(slice.x[7], 0, slice.y[3]), 1e-4)
  local value, site = sim:locate_min "alpha"
  t.near(value, lopsided(unpack(site)), 1e-14)
  t.equal(value, sim:min "alpha")
end)

t.test("the octant answers for the whole box", function()
  local octant, full = t.collapse { n = 12, symmetry = "octant" }, t.collapse { n = 12, symmetry = "none" }
  local function tilted(u) return u.rho * (1 - u.x) + ylem.d(u.W, 2) * math.exp(u.y) end
  for _, query in ipairs { "max", "min", "mean", "rms" } do
    t.near(octant[query](octant, tilted), full[query](full, tilted), 1e-12)
  end
end)

t.test("sim:set changes fields, converts the fluid's, and refuses what is unphysical", function()
  local sim = t.collapse { n = 8, symmetry = "none", stretch = 1 }
  sim:set { rho0 = 2, v_y = 0.1, psi = 1.5 }
  t.near(sim:max "rho0", 2, 1e-12)
  t.near(sim:min "lorentz", 1 / math.sqrt(1 - 0.01 * 1.5 ^ 4), 1e-12)
  local before = t.bits(sim)
  t.fails("sim:set changed nothing", sim.set, sim, "rho", -1)
  t.fails("K is not finite", sim.set, sim, "K", function(u) return math.sqrt(u.x) end)
  t.fails("cannot set 'hamiltonian'", sim.set, sim, "hamiltonian", 0)
  assert(t.bits(sim) == before)
end)

t.test("each mistake gets a message with its cure", function()
  local function slicing(f) t.collapse { slicing = f } end
  t.fails("no field 'alpah'; did you mean 'alpha'?", slicing, function(u) return u.alpah end)
  t.fails("ylem.where(ylem.less(u.alpha, 0.1)", slicing, function(u) return u.alpha < 0.1 and 0 or 1 end)
  t.fails("ylem.where", slicing, function(u) return u.alpha == 0 and 0 or 1 end)
  t.fails("end it with `return`", slicing, function() end)
  t.fails("take one component", slicing, function(u) return u.beta end)
  t.fails("take one component", slicing, function(u) return u.alpha * u.beta end)
  t.fails("numbered 1, 2 and 3", slicing, function(u) return u.beta[0] end)
  t.fails("cannot change a field", slicing, function(u) u.alpha = 1 end)
  t.fails("twice at most", slicing, function(u) return ylem.d(ylem.laplacian(u.K), 1) end)
  t.fails("grid's symmetry", slicing, function(u) return u.x end)
  t.fails("cannot depend on itself", slicing, { lapse = function(u) return u.alpha end })
  t.fails("a list of three components", t.collapse, { shift = function(u) return u.K end })
end)

t.test("formulas past the limits are refused, and those within them work", function()
  local sim = box(4)
  local function chain(length)
    return function(u)
      local value = u.x
      for _ = 1, length do value = math.sin(value) end
      return value
    end
  end
  t.near(sim:at(chain(8000), 1, 0, 0), chain(8000) { x = 1 }, 1e-14)
  t.fails("more than 8192 operations", sim.max, sim, chain(1e9))
  t.fails("64 far values and means at most", sim.max, sim, function(u)
    local value = u.x
    for _ = 1, 65 do value = ylem.mean(value + u.y) end
    return value
  end)
end)
