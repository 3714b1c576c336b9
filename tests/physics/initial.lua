-- Profiles and initial data.
local t = require "support"
local ylem = require "ylem"

local E = math.exp(1)

local function crossing(profile, fit_width)
  return ylem.initial.horizon_crossing { profile = profile, fit_width = fit_width }
end

t.test("Table I's widths, compactions and branches match the closed forms", function()
  for tenths = 4, 12 do
    local A = tenths / 10
    local sim = t.collapse { n = 200, amplitude = A }
    t.near(sim.initial.sigma, math.exp(-A / E) / math.sqrt(2), 1e-10)
    t.near(sim.initial.delta, 1 - (1 - 2 * A / E) ^ 2, 1e-10)
    t.near(sim:at("density_contrast", 0, 0, 0), 4 * A * math.exp(-2 * A * (1 - 1 / E)), 1e-6)
    t.equal(sim.initial.branch, A < 0.791 and "weak" or "strong")
    t.equal(sim.initial.type, "I")
  end
end)

t.test("every way to give a Gaussian gives the same slice", function()
  local function bell(r) return 0.8 * math.exp(-r * r) end
  local gaussian = ylem.profile.gaussian { amplitude = 0.8 }
  local half = ylem.profile.gaussian { amplitude = 0.4, sigma = 1 }
  local expected = t.collapse { n = 16, symmetry = "octant" }
  for _, profile in ipairs {
    ylem.profile.radial(bell),
    ylem.profile.cartesian(function(x, y, z) return bell(math.sqrt(x * x + y * y + z * z)) end),
    ylem.profile.exponential { amplitude = 0.8, p = 1 },
    ylem.profile.ellipsoid { profile = gaussian, ellipticity = 0 },
    ylem.profile.sum { half, half },
  } do
    local sim = t.collapse { n = 16, symmetry = "octant", initial = crossing(profile, true) }
    t.near(sim.initial.delta, expected.initial.delta, 1e-7)
    t.near(sim:at("rho", 0.3, 0.2, 0.1), expected:at("rho", 0.3, 0.2, 0.1), 1e-7)
  end
end)

t.test("the sinc profile peaks at kr = 2.744", function()
  local profile = ylem.profile.sinc { amplitude = 0.1, width = 1, window = 1000 }
  t.near(crossing(ylem.profile.sinc { amplitude = 0.1, width = 1 }).r_m, 2.7437, 0.02)
  t.near(select(2, profile.curve(1)), 0.1 * (math.cos(1) - math.sin(1)), 1e-3)
end)

local function random_peak(seed)
  local function spectrum(k) return 0.0003 * math.exp(-4 * math.log(k) ^ 2) end
  return ylem.profile.random_peak { spectrum = spectrum, k_max = 1.5, height = 0.5, seed = seed }
end

local LOPSIDED = {
  ellipsoid = ylem.profile.ellipsoid {
    profile = ylem.profile.gaussian { amplitude = 0.5 },
    ellipticity = 0.08,
    prolateness = 0.02,
    long_axis = { 1, 1, 1 },
  },
  sum = ylem.profile.sum {
    ylem.profile.gaussian { amplitude = 0.4, sigma = 1, centre = { 0.3, 0, 0 } },
    ylem.profile.gaussian { amplitude = 0.2, sigma = 1, centre = { -0.6, 0.5, 0.2 } },
  },
  random_peak = random_peak(1),
}

for _, name in ipairs { "ellipsoid", "sum", "random_peak" } do
  t.test(("the %s profile satisfies the constraints, with both kinds of data"):format(name), function()
    local box = { symmetry = "none", stretch = 2, length = 8, initial = crossing(LOPSIDED[name], true) }
    t.converges(function(n)
      box.n = n
      return t.collapse(box):rms "hamiltonian"
    end, 32, 48, 3.3, 2e-2)
    local initial = ylem.initial.growing_mode { profile = LOPSIDED[name], epsilon = 0.1 }
    local sim = t.collapse { n = 24, symmetry = "none", stretch = 2, length = 80, initial = initial }
    t.below(sim:rms "hamiltonian" + sim:rms "momentum" + sim:rms "connection", 1e-12)
    t.below(1e-6, sim:rms "A")
  end)
end

t.test("a random peak has its height, no slope, and depends on the seed alone", function()
  local function zeta(u) return 2 * u.phi end
  local function made(seed, n)
    return t.collapse { n = n, length = 20, stretch = 1, symmetry = "none", initial = crossing(random_peak(seed)) }
  end
  local sim = made(1, 40)
  t.near(sim:at(zeta, 0, 0, 0), 0.5, 1e-3)
  t.near(sim:at(function(u) return ylem.d(zeta(u), "y") end, 0, 0, 0), 0, 1e-3)
  t.near(made(1, 32):at(zeta, 5, 4, -3), sim:at(zeta, 5, 4, -3), 1e-3)
  t.below(2e-3, math.abs(made(2, 32):at(zeta, 5, 4, -3) - sim:at(zeta, 5, 4, -3)))
end)

for _, w in ipairs { 1 / 3, 0.2, 0.7 } do
  t.test(("the growing mode with w = %.2f has no decaying part"):format(w), function()
    -- On a slice of constant K, the contrast is f / (aH)², and the velocity is of higher order still.
    local function contrast_at(epsilon, a)
      local initial =
        ylem.initial.growing_mode { profile = ylem.profile.gaussian { amplitude = 0.5 }, epsilon = epsilon }
      local sim = t.collapse { n = 200, length = 8 / epsilon, fluid = ylem.fluid { w = w }, initial = initial }
      t.near(sim.initial.compaction, 3 * (1 + w) / (5 + 3 * w) * (1 - (1 - 1 / E) ^ 2), 1e-9)
      t.near(sim:at("density_contrast", 0, 0, 0) / (2 / E * epsilon ^ 2), 1, 0.01)
      sim:run { to = (a ^ (1.5 + 1.5 * w) - 1) / (1.5 + 1.5 * w) }
      local excess = sim:at(function(u) return 24 * math.pi * u.rho / u.K ^ 2 - 1 end, 0, 0, 0)
      return excess / (2 / E * epsilon ^ 2 * a ^ (1 + 3 * w))
    end
    t.near(contrast_at(0.02, 2), 1, 0.02)
  end)
end

t.test("data that cannot be are refused, with the place or both options", function()
  local gaussian = ylem.profile.gaussian
  t.fails("density is negative: ρ/ρ̄ = -", crossing, gaussian { amplitude = 0.8, sigma = 0.1 })
  t.fails("at r = 0.2", crossing, gaussian { amplitude = 0.8, sigma = 0.1 })
  t.fails("too wide for the box (length = 2)", t.collapse, { length = 2, symmetry = "octant" })
  local off_centre = gaussian { amplitude = 0.5, centre = { 0.5, 0, 0 } }
  for _, symmetry in ipairs { "octant", "axial", "spherical" } do
    t.fails(('does not have the grid\'s symmetry = "%s"'):format(symmetry), t.collapse, {
      symmetry = symmetry,
      profile = off_centre,
    })
  end
  t.fails("needs a fluid", t.collapse, { fluid = false })
  t.fails("needs epsilon", ylem.initial.growing_mode, { profile = off_centre })
  t.fails("finite number, but is nil", t.collapse, { profile = ylem.profile.cartesian(function() end) })
  local saddle = ylem.initial.adm { gamma = { { 1, 2, 0 }, { 2, 1, 0 }, { 0, 0, 1 } } }
  t.fails("not positive definite", t.collapse, { symmetry = "planar", fluid = false, initial = saddle })
end)
