-- Waves, noise and shocks across the edges of boxes, and collapses inside them.
local t = require "support"
local ylem = require "ylem"

local TURN, FAINT = 2 * math.pi, 1e-20
local HARMONIC = ylem.slicing.harmonic { reference = "none" }

local function diagonal(a, b, c) return { { a, 0, 0 }, { 0, b, 0 }, { 0, 0, c } } end

-- Two levels in a box of unit length. The outer lies across the periodic edge, and the inner sways within it.
local function two_levels(n, symmetry, stretch)
  local centre = { 0.375, 0, 0 }
  local function size(edge) return symmetry == "planar" and edge or { edge, 1, 1 } end
  local refine =
    { { centre = centre, size = size(0.625), level = 1 }, { centre = centre, size = size(0.25), level = 2 } }
  return ylem.grid { n = n, length = 1, symmetry = symmetry, stretch = stretch, refine = refine }
end

local function sway(sim)
  sim:every({ steps = 1 }, function() sim.boxes[2]:move { 0.375 + 0.09 * math.sin(3 * TURN * sim.t), 0, 0 } end)
  return sim
end

local function H(x, time) return 1 - 0.1 * math.sin(TURN * (x - time)) end

local function gauge_wave(grid, slicing)
  local is_given = slicing and slicing.lapse
  local initial = ylem.initial.adm {
    gamma = function(x) return diagonal(H(x, 0), 1, 1) end,
    K = function(x) return diagonal(-0.05 * TURN * math.cos(TURN * x) / math.sqrt(H(x, 0)), 0, 0) end,
    alpha = not is_given and function(x) return math.sqrt(H(x, 0)) end or nil,
  }
  return ylem.simulation { grid = grid, fluid = false, initial = initial, slicing = slicing or HARMONIC }
end

local function gauge_wave_error(sim)
  sway(sim):run { to = 1 }
  return sim:max(function(u) return math.abs(u.alpha ^ 2 - H(u.x, u.t)) end)
end

t.test("a gauge wave crosses two levels, one of them moving, at fourth order", function()
  t.converges(function(n) return gauge_wave_error(gauge_wave(two_levels(n, "planar"))) end, 64, 128, 3.8, 1e-6)
end)

t.test("so it does with a stretch, and with a lapse that is given directly", function()
  local function stretched(n) return gauge_wave_error(gauge_wave(two_levels(n, "planar", 1.3))) end
  t.converges(stretched, 64, 128, 3.8, 1e-5)
  local given = { lapse = function(u) return u.W ^ -3 end }
  t.converges(function(n) return gauge_wave_error(gauge_wave(two_levels(n, "planar"), given)) end, 64, 128, 3.8, 1e-6)
end)

for _, scheme in ipairs { "central", "shock_capturing" } do
  t.test(("so does a sound wave, with the %s scheme"):format(scheme), function()
    local c = math.sqrt(1 / 3)
    local function wave(x) return 1e-8 * math.sin(TURN * x) end
    t.converges(function(n)
      local sim = ylem.simulation {
        grid = two_levels(n, "planar"),
        fluid = ylem.fluid { scheme = scheme },
        initial = ylem.initial.adm {
          rho0 = function(x) return FAINT * (1 + wave(x)) end,
          v = function(x) return { 0.75 * c * wave(x), 0, 0 } end,
        },
        slicing = ylem.slicing.geodesic(),
      }
      sway(sim):run { to = 1 / c }
      return sim:rms(function(u) return u.rho0 / FAINT - 1 - wave(u.x) end) / 1e-8
    end, 32, 64, 3.8, 2e-5)
  end)
end

t.test("a wave along the diagonal crosses the faces, edges and corners of a moving cube at fourth order", function()
  local function wave(u) return math.sin(TURN * (u.x + u.y + u.z - math.sqrt(3) * u.t)) end
  t.converges(function(n)
    local sim = ylem.simulation {
      grid = ylem.grid { n = n, length = 1, refine = { { centre = { 0.5, 0.25, -0.5 }, size = 0.5 } } },
      fluid = false,
      initial = ylem.initial.adm {},
      slicing = ylem.slicing.geodesic(),
      fields = {
        f = {
          initial = wave,
          rate = function(u) return -(ylem.d(u.f, 1) + ylem.d(u.f, 2) + ylem.d(u.f, 3)) / math.sqrt(3) end,
        },
      },
    }
    sim:run { to = 0.1 }
    sim.boxes[1]:move { -0.25, 0.5, 0.25 }
    sim:run { to = 0.2 }
    return sim:rms(function(u) return u.f - wave(u) end)
  end, 12, 20, 3.8, 1e-3)
end)

local function noisy_flat_space(options)
  math.randomseed(1)
  local function noise() return 1e-10 * (math.random() - 0.5) end
  local function noisy(unit)
    return function()
      local xy, xz, yz = noise(), noise(), noise()
      return { { unit + noise(), xy, xz }, { xy, unit + noise(), yz }, { xz, yz, unit + noise() } }
    end
  end
  options.fluid = false
  options.initial = ylem.initial.adm { gamma = noisy(1), K = noisy(0), alpha = function() return 1 + noise() end }
  return ylem.simulation(options)
end

-- Each measure of the noise must stay lower in the last tenth of the time than it was in the first.
local function check_noise(grid, to, shift)
  local sim =
    noisy_flat_space { grid = grid, slicing = ylem.slicing.one_plus_log { reference = "none" }, shift = shift }
  -- Without a shift, constraint violations stand still on the edges and feed the mean of Ã, which is a Kasner universe.
  local measures = { K = "K", hamiltonian = "hamiltonian", A = "A" }
  if not shift then
    measures.A = function(u)
      local squares = 0
      for n = 0, 8 do
        local component = u.A[math.floor(n / 3) + 1][n % 3 + 1]
        squares = squares + (component - ylem.mean(component)) ^ 2
      end
      return math.sqrt(squares)
    end
  end
  local first, last = {}, {}
  sim:every({ steps = 20 }, function()
    local largest = sim.t < to / 10 and first or sim.t > 0.9 * to and last
    for name, formula in pairs(largest and measures or {}) do
      largest[name] = math.max(largest[name] or 0, sim:rms(formula))
    end
  end)
  sim:run { to = to }
  for _, name in ipairs { "A", "K", "hamiltonian" } do
    t.note("%s: %.2e at first, %.2e at last", name, first[name], last[name])
    t.below(last[name], first[name])
  end
  t.note("the whole of Ã ends at %.2e", sim:rms "A")
end

t.test("noise on flat space does not grow in 1,000 crossings of a box", function()
  local grid = ylem.grid { n = 16, length = 1, symmetry = "planar", refine = { { size = 0.5 }, { size = 0.25 } } }
  check_noise(grid, 250)
  check_noise(grid, 250, ylem.shift.gamma_driver {})
end)

t.slow(
  "nor does it in three dimensions",
  function() check_noise(ylem.grid { n = 8, length = 1, refine = { { size = 0.5 } } }, 500) end
)

t.test("a box is stable up to the longest step that a plain grid allows", function()
  local grid, slicing =
    ylem.grid { n = 8, length = 1, refine = { { size = 0.5 } } }, ylem.slicing.harmonic { reference = "none" }
  for _, case in ipairs { { 4, 0.65 }, { 4, 0.7 }, { 6, 0.6 }, { 6, 0.65 } } do
    local sim = noisy_flat_space { grid = grid, slicing = slicing, order = case[1], cfl = case[2] }
    sim:step(20)
    local early = sim:rms "K"
    sim:step(70)
    t.below(sim:rms "K", early)
  end
end)

t.test("a shock crosses the edges of two boxes without ringing, and the energy drifts at first order", function()
  local function drift(n, refine)
    local sim = ylem.simulation {
      grid = ylem.grid { n = n, length = 4, symmetry = "planar", refine = refine },
      initial = ylem.initial.adm { rho0 = function(x) return FAINT * (x < 0 and 10 or 1) end },
      slicing = ylem.slicing.geodesic(),
    }
    local energy = sim:mean "E"
    sim:run { to = 1 }
    -- From the fan to beyond the shock the density only falls, so any rise is ringing.
    local line, ringing = sim:line "rho0", 0
    for index, x in ipairs(line.x) do
      if x > 0.1 and x < 1 then ringing = math.max(ringing, line.values[index] / line.values[index - 1] - 1) end
    end
    t.equal(sim.repairs, 0)
    return math.abs(sim:mean "E" / energy - 1), ringing
  end
  local refine = { { centre = { 0.4, 0, 0 }, size = 0.4 }, { centre = { 0.4, 0, 0 }, size = 0.2 } }
  local lost, ringing = drift(400, refine)
  local _, plain = drift(400)
  t.note("energy drifts by %.1e; the density rises by %.1e at most, and by %.1e without boxes", lost, ringing, plain)
  t.below(ringing, 0.01)
  t.converges(function(n) return (drift(n, refine)) end, 200, 800, 0.8, 2e-4)
end)

local function nested(sizes, centre)
  local refine = {}
  for index, size in ipairs(sizes) do refine[index] = { centre = centre, size = size } end
  return refine
end

local function case_a(options)
  options.stretch = options.stretch or 1
  return t.collapse(options)
end

t.test("case A converges to the reference in a spherical grid's boxes", function()
  local function error_at(n)
    return t.error_against("a", case_a { n = n, scheme = "central", refine = nested { 6, 3, 1.5 } }, 8)
  end
  t.converges(error_at, 48, 96, 3.5, 2e-4)
end)

t.slow(
  "case A off centre in the full box, with a root of 32³ and three levels, has the spherical history and mass",
  function()
    local function mass_at_15(sim)
      sim:run { to = 8 }
      sim:set_slicing(ylem.puncture.slicing())
      sim:set_shift(ylem.puncture.shift())
      sim:every({ steps = 2 }, ylem.puncture.drain())
      return sim:run({ to = 15 }).horizon.mass
    end
    local centre = { 1.3, -0.7, 3.1 }
    local profile = ylem.profile.gaussian { amplitude = 0.8, centre = centre }
    local sim = case_a { n = 32, symmetry = "none", profile = profile, refine = nested({ 5, 3, 1.5 }, centre) }
    local worst = t.error_against("a", sim, 8, centre)
    local mass, spherical = mass_at_15(sim), mass_at_15(t.collapse { n = 600 })
    t.note("within %.2e up to t = 8; mass %.4f at t = 15, and %.4f on the spherical grid", worst, mass, spherical)
    t.below(worst, 0.01)
    t.near(mass / spherical, 1, 0.03)
  end
)

t.test("the same boxes give the same on every symmetry", function()
  local found = {}
  for _, symmetry in ipairs { "spherical", "axial", "octant", "none" } do
    local profile = ylem.profile.gaussian { amplitude = 0.4, sigma = 0.8 }
    local sim = case_a {
      n = 16,
      symmetry = symmetry,
      profile = profile,
      refine = nested { 4, 2 },
      shift = ylem.shift.gamma_driver(),
    }
    sim:run { to = 0.1 }
    found[symmetry] =
      { sim:at("rho0", 0.1, -0.2, 0.3), sim:mean "K", sim:max "rho0", (sim:at("beta", 0.3, 0, -0.4))[3] }
  end
  for index = 1, 4 do
    t.near(found.octant[index] / found.none[index], 1, 1e-10)
    t.near(found.axial[index] / found.none[index], 1, 3e-3)
    t.near(found.spherical[index] / found.none[index], 1, 3e-3)
  end
end)

t.test("means take in every level, at fourth order", function()
  for _, symmetry in ipairs { "spherical", "planar", "octant" } do
    t.converges(function(n)
      local grid = ylem.grid { n = n, length = 8, symmetry = symmetry, refine = nested { 3, 1 } }
      local sim = ylem.simulation { grid = grid, fluid = false, initial = ylem.initial.adm {} }
      t.near(sim:mean "alpha", 1, 1e-14)
      local power = symmetry == "planar" and 1 or 3
      local mean = sim:mean(function(u) return math.exp(-2 * (power == 1 and u.x or u.r) ^ 2) end)
      return math.abs(mean / (math.sqrt(math.pi / 2) / 8) ^ power - 1)
    end, symmetry == "octant" and 48 or 128, symmetry == "octant" and 80 or 256, 3.5, 1e-4)
  end
end)

t.test("thirty levels keep a universe homogeneous, with far values and means from the root", function()
  local sizes = {}
  for level = 1, 30 do sizes[level] = 8 / 2 ^ level end
  for _, reference in ipairs { "far", "mean" } do
    local sim = ylem.simulation {
      grid = ylem.grid { n = 32, length = 8, symmetry = "planar", refine = nested(sizes, { 1, 0, 0 }) },
      initial = ylem.initial.adm { rho0 = 3 / (8 * math.pi), K = diagonal(-1, -1, -1) },
      slicing = ylem.slicing.one_plus_log { reference = reference },
    }
    sim:step(3)
    t.equal(#sim:levels(), 30)
    t.near(sim:min "alpha", 1, 1e-12)
  end
end)

t.test("constant mean curvature holds on a spherical grid's boxes, as on a grid that is fine all over", function()
  local function run(n, refine)
    local sim = case_a { n = n, refine = refine, scheme = "central", slicing = ylem.slicing.constant_mean_curvature() }
    sim:run { to = 2 }
    t.below(sim:max(function(u) return math.abs(u.curvature_contrast) end), 1e-4)
    return sim:at("rho0", 0, 0, 0)
  end
  local fine = run(512)
  t.converges(function(n) return math.abs(run(n, nested { 4, 2 }) / fine - 1) end, 32, 64, 3.5, 3e-4)
end)
