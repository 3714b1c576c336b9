-- Fluids whose w varies, against a reference solution, exact solutions and the fluid of constant w.
local t = require "support"
local ylem = require "ylem"

local BACKGROUND = 3 / (8 * math.pi)

local function dip(rho0) return rho0 * (1 / 3 - 0.1 * math.exp(-math.log(rho0 / BACKGROUND) ^ 2 / 8)) end
local function gaussian(amplitude) return ylem.profile.gaussian { amplitude = amplitude } end

local function table_of(pressure, low, high, count, digits)
  local lines, number = { "rho0,p" }, ("%%.%dg"):format(digits or 17)
  for index = 0, count do
    local rho0 = low * (high / low) ^ (index / count)
    lines[#lines + 1] = number:format(rho0) .. "," .. number:format(pressure(rho0))
  end
  return t.write(t.folder() .. "/pressure.csv", table.concat(lines, "\n"))
end

-- The worst error of the central α, ρ₀ and K, each over the largest size of its curve.
local function dip_error(options)
  local reference, worst = ylem.output.read_series(t.root .. "/tests/reference/dip.csv"), 0
  local curves = { alpha = reference.alpha, K = reference.K, rho0 = reference.rho0_over_initial_background }
  options.amplitude, options.fluid = 0.75, options.fluid or ylem.fluid { pressure = dip }
  local sim = t.collapse(options)
  for index, time in ipairs(reference.t) do
    sim:run { to = time }
    for name, curve in pairs(curves) do
      local size = math.max(math.max(unpack(curve)), -math.min(unpack(curve)))
      local value = sim:at(name, 0, 0, 0) / (name == "rho0" and BACKGROUND or 1)
      worst = math.max(worst, math.abs(value - curve[index]) / size)
    end
  end
  return worst
end

for _, scheme in ipairs { "shock_capturing", "central" } do
  t.test(("the dip converges to its reference, with the %s scheme"):format(scheme), function()
    local fluid = ylem.fluid { pressure = dip, scheme = scheme }
    t.converges(function(n) return dip_error { n = n, fluid = fluid } end, 200, 400, 3.5, 1e-4)
  end)

  t.test(("p = ρ₀/3 as a function is w = 1/3, with the %s scheme"):format(scheme), function()
    local plain = t.collapse { scheme = scheme }
    local sim = t.collapse { fluid = ylem.fluid { pressure = function(rho0) return rho0 / 3 end, scheme = scheme } }
    plain:run { to = 6 }
    sim:run { to = 6 }
    local worst = 0
    for _, name in ipairs { "rho0", "alpha", "pressure", "lorentz" } do
      local expected = plain:line(name).values
      for index, value in ipairs(sim:line(name).values) do
        worst = math.max(worst, math.abs(value / expected[index] - 1))
      end
    end
    t.note("worst difference %.1e", worst)
    t.below(worst, 1e-10)
  end)
end

t.test(
  "a table of the dip gives the same run",
  function() t.below(dip_error { n = 400, fluid = ylem.fluid { pressure = table_of(dip, 1e-6, 1e3, 200) } }, 1e-4) end
)

for symmetry, n in pairs { axial = 72, octant = 56 } do
  t.slow(("the dip is within 1%% of its reference on the %s grid"):format(symmetry), function()
    local worst = dip_error { n = n, symmetry = symmetry }
    t.note("worst error %.2e", worst)
    t.below(worst, 0.01)
  end)
end

-- A fluid whose dp/dρ₀ rises from 0.1 towards 0.5. It is convex, so its tube has one fan and one shock.
local function stiffening(rho) return rho * (0.1 + 0.4 * rho / (rho + 5)) end
local function sound_speed(rho) return math.sqrt(0.5 - 10 / (rho + 5) ^ 2) end

local function root(f, low, high)
  for _ = 1, 50 do
    local middle = (low + high) / 2
    if f(middle) > 0 then
      high = middle
    else
      low = middle
    end
  end
  return low
end

-- At rest, with ρ₀ = high on the left and 1 on the right: ρ₀ as a function of x/t.
local function riemann_solution(high)
  local function after_fan(rho) -- artanh v = ∫ c dρ₀/(ρ₀ + p)
    local sum, width = 0, (high - rho) / 1000
    for index = 0.5, 1000 do
      local at = rho + index * width
      sum = sum + width * sound_speed(at) / (at + stiffening(at))
    end
    return math.tanh(sum)
  end
  local ahead = stiffening(1)
  local function after_shock(rho)
    return math.sqrt((stiffening(rho) - ahead) * (rho - 1) / ((1 + stiffening(rho)) * (rho + ahead)))
  end
  local function characteristic(rho)
    local v, c = after_fan(rho), sound_speed(rho)
    return (v - c) / (1 - v * c)
  end
  local middle = root(function(rho) return after_shock(rho) - after_fan(rho) end, 1, high)
  local p = stiffening(middle)
  local shock = math.sqrt((p - ahead) * (middle + ahead) / ((middle - 1) * (1 + p)))
  return function(speed)
    return speed > shock and 1 or root(function(rho) return speed - characteristic(rho) end, middle, high)
  end
end

local FAINT = 1e-20 -- so that space stays flat

local function tube(n, initial)
  return ylem.simulation {
    grid = ylem.grid { n = n, length = 2, symmetry = "planar" },
    fluid = ylem.fluid { pressure = function(rho0) return FAINT * stiffening(rho0 / FAINT) end },
    initial = ylem.initial.adm(initial),
    slicing = ylem.slicing.geodesic(),
  }
end

t.test("a shock tube with a varying sound speed converges to its exact solution", function()
  local exact = riemann_solution(20)
  t.converges(function(n)
    local sim = tube(n, { rho0 = function(x) return FAINT * (x < 0 and 20 or 1) end })
    sim:run { to = 0.4 }
    t.equal(sim.repairs, 0)
    local line, total = sim:line "rho0", 0
    for index, x in ipairs(line.x) do
      total = total + (math.abs(x) < 0.5 and math.abs(line.values[index] / FAINT - exact(x / 0.4)) or 0)
    end
    return total / (n / 2) / 20
  end, 200, 800, 0.8, 2e-3)
end)

t.test("the density and pressure are recovered up to a Lorentz factor of 100, and can be set", function()
  local function rho0(x) return FAINT * 5 * math.exp(4 * x) end
  local function check_state(sim, factor)
    t.below(sim:max(function(u) return math.abs(u.rho0 / (factor * rho0(u.x)) - 1) end), 1e-6)
    t.below(sim:max(function(u) return math.abs(u.pressure / (FAINT * stiffening(u.rho0 / FAINT)) - 1) end), 1e-7)
  end
  for _, v in ipairs { 0, 0.5, 0.99, 0.99995 } do
    local sim = tube(64, { rho0 = rho0, v = { v, 0, 0 } })
    check_state(sim, 1)
    t.near(sim:max "lorentz" * math.sqrt(1 - v * v), 1, 1e-6)
    sim:set("rho0", function(u) return 3 * u.rho0 end)
    sim:set("v", function() return { 0.3, 0, 0 } end)
    check_state(sim, 3)
  end
end)

t.test("the Standard Model has its table's w, and its solar horizon mass near 200 MeV", function()
  t.near(ylem.matter.standard_model({ temperature = 10 ^ 2.2 }).w, 4 / (3 * 1.07578) - 1, 1e-7)
  -- H = 1.66 √g T²/m_P, and the Sun's mass is 4.9255 μs.
  local H = math.sqrt(4 * math.pi ^ 3 * 47.83 / 45) * 10 ^ 4.8 / 1.22089e22 / 6.58212e-22
  t.near(ylem.matter.standard_model({ horizon_mass = 1 / (2 * H * 4.9255e-6) }).w, 4 / (3 * 1.06118) - 1, 1e-5)
end)

t.test("a study's peak enters the Hubble radius at the given horizon mass, whatever ε is", function()
  local Problem, fluid = require "ylem.study.problem", ylem.matter.standard_model { horizon_mass = 0.5 }
  local problem, compactions = Problem.new { data = "growing_mode", symmetry = "spherical", fluid = fluid }, {}
  for index, epsilon in ipairs { 0.1, 0.05 } do
    local settings =
      { core = 0.05, growth = 0.05, levels = 0, reach = 5, epsilon = epsilon, cfl = 0.5, early_step = 0.03 }
    local sim = problem:simulation(gaussian(0.3), settings, {})
    local function far(f)
      return sim:max(function(u) return f(u.far) end)
    end
    sim:run { to = 0.49 * problem:entry_time(sim) }
    repeat
      sim:run { to = 1.002 * sim.t + 0.01 }
    until far(function(u) return -u.K / (3 * u.W) end) * sim.initial.R_c < 1
    t.near(far(function(u) return u.pressure / u.rho0 end), fluid.w, 1e-4)
    t.near(far(function(u) return -3 / u.K end) / problem:entry_time(sim), 1, 0.003)
    compactions[index] = sim.initial.compaction
  end
  t.near(compactions[1], compactions[2], 1e-5)
end)

t.test("an unphysical pressure is refused, with its density", function()
  local function fluid(pressure, range) return ylem.fluid { pressure = pressure, range = range } end
  local function polytrope(rho0) return rho0 ^ 2 / 8 end
  t.fails("faster than light, with dp/dρ₀ = 1.0", fluid, polytrope)
  t.fails("at ρ₀ = 4.0", fluid, polytrope)
  t.near(fluid(polytrope, { 1e-3, 2 }).w, BACKGROUND / 8, 1e-15)
  t.fails("imaginary", fluid, function(rho0) return rho0 / (3 + rho0 ^ 2) end)
  t.fails("not finite", fluid, function(rho0) return math.sqrt(rho0 - 1) end)
  t.fails("must be a finite number", fluid, function() end)
  t.fails("not both", ylem.fluid, { w = 0.3, pressure = dip })
  t.fails("either horizon_mass", ylem.matter.standard_model, {})
end)

t.test("a table with too few digits or rows is in doubt, in any unit, and a good one is not", function()
  local function warnings_of(...) return t.warnings(ylem.fluid, { pressure = table_of(...) }) end
  for _, unit in ipairs { 1, 3.7e-9, 1e12 } do
    local function scaled(rho0) return unit * dip(rho0 / unit) end
    local low, high = 1e-6 * unit, 1e6 * unit
    t.contains(warnings_of(scaled, low, high, 60, 2), "save more digits")
    t.contains(warnings_of(scaled, low, high, 10), "or more rows")
    t.equal(warnings_of(scaled, low, high, 60, 5), "")
  end
  t.equal(warnings_of(function(rho0) return rho0 / 4 end, 1e-3, 1e3, 6, 2), "") -- short, but exact
  local warning, fluid = warnings_of(dip, 1e-6, 1e6, 60, 2)
  t.equal(t.collapse({ fluid = fluid }):run({ to = 0.1 }).doubts[1], warning)
  local found = ylem.study.threshold { profile = gaussian, data = "horizon_crossing", fluid = fluid, tolerance = 0.05 }
  t.equal(found.doubts[1], warning)
end)

t.test("a run that leaves its table is refused, but a drained hole is not", function()
  local sim = t.collapse { fluid = ylem.fluid { pressure = table_of(dip, 1e-2, 1e3, 50) } }
  t.fails("outside the range of the equation of state", sim.run, sim, { to = 5 })
  t.below(sim.t, 2)
  local fluid = ylem.fluid { pressure = table_of(dip, 1e-6, 1e6, 200) }
  sim = t.collapse { n = 160, amplitude = 0.9, fluid = fluid, slicing = ylem.puncture.slicing() }
  local rule = sim:stop_when(ylem.stop.horizon())
  sim:run()
  rule:remove()
  sim:set_shift(ylem.puncture.shift())
  sim:every({ steps = 4 }, ylem.puncture.drain())
  t.equal(table.concat(sim:run({ to = 25 }).doubts), "")
  t.below(sim:min "rho0", 1e-6)
end)

t.test("a checkpoint goes on bit for bit, and is refused under another equation of state", function()
  local path, fluid = t.folder() .. "/state.h5", ylem.fluid { pressure = dip }
  local sim, again = t.collapse { fluid = fluid }, t.collapse { fluid = ylem.fluid { pressure = dip } }
  sim:step(20)
  sim:checkpoint(path)
  again:restore(path)
  sim:step(5)
  again:step(5)
  t.equal(t.bits(again) == t.bits(sim), true)
  local other = t.collapse { fluid = ylem.matter.standard_model { horizon_mass = 1 } }
  t.fails("another equation of state: at ρ₀ = ", other.restore, other, path)
  other = t.collapse {}
  t.fails("tabulated equation of state", other.restore, other, path)
end)

t.slow("a study finds the dip's threshold", function()
  local found =
    ylem.study.threshold { profile = gaussian, data = "horizon_crossing", fluid = ylem.fluid { pressure = dip } }
  t.note("A = %.5f ± %.5f", found.amplitude, found.error)
  t.near(found.amplitude, 0.66, 0.01 - found.error)
end)
