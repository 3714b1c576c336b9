-- No gauge may change the physics: the central density against proper time is the test.
local t = require "support"
local ylem = require "ylem"

-- The worst error of ρ₀(τ) up to τ = 2, or `last`. The gauge's own field carries τ, as it rides on the shift.
local function density_error(options, last)
  last = last or 2
  options.fields = { tau = function(u) return u.alpha end }
  local sim, worst = t.collapse(options), 0
  for _, row in ipairs(t.reference "a") do
    local function gap() return row.tau - sim:at("tau", 0, 0, 0) end
    while row.tau <= last and gap() > 1e-7 do
      sim:run { to = sim.t + math.min(0.2, 0.5 * gap()) / sim:at("alpha", 0, 0, 0) }
    end
    if row.tau <= last then worst = math.max(worst, math.abs(sim:at("rho0", 0, 0, 0) / row.rho0 - 1)) end
  end
  return worst
end

local SLICINGS = {
  cosmological = ylem.slicing.cosmological,
  harmonic = ylem.slicing.harmonic,
  one_plus_log = ylem.slicing.one_plus_log,
  shock_avoiding = ylem.slicing.shock_avoiding,
  geodesic = ylem.slicing.geodesic,
  bona_masso = function(options)
    return ylem.slicing.bona_masso(function(alpha) return 1 / alpha end, options)
  end,
}

for _, name in ipairs { "cosmological", "harmonic", "one_plus_log", "shock_avoiding", "geodesic", "bona_masso" } do
  t.test(("%s slicing reproduces ρ₀(τ), with and without the Gamma driver"):format(name), function()
    local worst = 0
    for _, shift in ipairs { ylem.shift.zero(), ylem.shift.gamma_driver(), ylem.shift.gamma_driver { order = 2 } } do
      worst = math.max(worst, density_error { n = 160, slicing = SLICINGS[name](), shift = shift })
    end
    t.note("worst error %.1e", worst)
    t.below(worst, 1e-3)
  end)

  t.test(("%s slicing does so against the mean K and against none"):format(name), function()
    t.below(density_error { n = 160, slicing = SLICINGS[name] { reference = "mean" } }, 1e-3)
    -- Against nothing, the lapse of an expanding universe runs away.
    t.below(density_error({ n = 160, slicing = SLICINGS[name] { reference = "none" } }, 0.5), 1e-3)
  end)
end

t.test("so does a lapse that is given directly", function()
  t.below(density_error { n = 160, slicing = { lapse = function(u) return (u.far.W / u.W) ^ 3 end } }, 1e-3)
end)

t.test("a shift converges with the central scheme too", function()
  local function error_at(n) return density_error { n = n, scheme = "central", shift = ylem.shift.gamma_driver() } end
  t.converges(error_at, 80, 160, 3.3, 1e-3)
end)

local function with_shift(symmetry, n)
  local worst = density_error { n = n, symmetry = symmetry, stretch = 6, shift = ylem.shift.gamma_driver() }
  t.note("worst error %.1e", worst)
  t.below(worst, 0.02)
end

t.test("the Gamma driver reproduces ρ₀(τ) on the axial grid", function() with_shift("axial", 56) end)
t.slow("the Gamma driver reproduces ρ₀(τ) in the octant", function() with_shift("octant", 64) end)

t.test("the time step follows the speeds that the formulas imply", function()
  local function first_step(slicing, shift)
    local grid = ylem.grid { n = 100, length = 1, symmetry = "planar" }
    local sim =
      ylem.simulation { grid = grid, fluid = false, initial = ylem.initial.adm(), slicing = slicing, shift = shift }
    sim:step()
    return sim.dt
  end
  t.near(first_step(ylem.slicing.harmonic()), 0.005, 1e-12)
  t.near(first_step(function(u) return -9 * u.K end), 0.005 / 3, 1e-12)
  for order = 1, 2 do
    t.near(first_step(nil, ylem.shift.gamma_driver { strength = 3, order = order }), 0.005 / 2, 1e-12)
  end
  t.near(first_step(function(u) return 1e4 * (1 - u.alpha) end), 1e-4, 1e-12)
end)

t.test("a gauge sees its Lua variables change, at the next step", function()
  local rate = 1
  local sim = t.collapse { slicing = function() return rate end }
  sim:every({ times = { 0.25 } }, function() rate = -2 end)
  sim:run { to = 0.5 }
  t.near(sim:at("alpha", 1, 0, 0), 0.75, 1e-12)
end)

t.test("far values and means are fresh at every stage", function()
  for _, average in ipairs { ylem.far, ylem.mean } do
    t.converges(function(steps)
      local fields = { q = { initial = 1, rate = function(u) return average(u.q) end } }
      local sim = t.collapse { n = 8, stretch = 1, symmetry = "planar", amplitude = 0, fields = fields, dt = 1 / steps }
      sim:run { to = 1 }
      return math.abs(sim:mean "q" - math.exp(1))
    end, 10, 20, 3.9, 2e-7)
  end
end)

t.test("the gauge can change in mid-run, and a mark goes back to the old one", function()
  local sim = t.collapse {}
  sim:run { to = 0.5 }
  local mark, slicing = sim:mark(), sim:gauge().slicing
  sim:run { to = 1 }
  local unbroken = t.bits(sim)
  sim:rewind(mark)
  sim:set_slicing(ylem.slicing.harmonic())
  sim:set_shift(ylem.shift.gamma_driver { order = 2 })
  sim:run { to = 1 }
  t.below(1e-4, sim:rms "B")
  sim:rewind(mark)
  t.equal(sim:gauge().slicing, slicing)
  sim:run { to = 1 }
  assert(t.bits(sim) == unbroken)
end)
