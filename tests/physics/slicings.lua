-- The elliptic slicings: constant mean curvature, maximal slicing, and a script's own.
local t = require "support"
local ylem = require "ylem"

local CMC = ylem.slicing.constant_mean_curvature
local TAU = { tau = function(u) return u.alpha end }

local function spread_of_K(sim)
  return sim:max(function(u) return math.abs(u.curvature_contrast) end)
end

-- Ever shorter runs, since the lapse changes on the way.
local function run_to_proper_time(sim, tau)
  while true do
    local left = (tau - sim:at("tau", 0, 0, 0)) / sim:at("alpha", 0, 0, 0)
    if left < 1e-6 then return end
    sim:run { to = sim.t + math.min(left > 1e-3 and 0.9 * left or left, 0.5) }
  end
end

-- In case A the central lapse collapses at τ = 2.82, which the paper's slicing reaches just after t = 9.
local function error_against(case, grid, last)
  grid.amplitude, grid.slicing, grid.fields = case == "a" and 0.8 or 0.7, CMC(), TAU
  local sim, worst, spread = t.collapse(grid), 0, 0
  for _, row in ipairs(t.reference(case)) do
    if row.t <= last then
      run_to_proper_time(sim, row.tau)
      worst = math.max(worst, math.abs(sim:at("rho0", 0, 0, 0) / row.rho0 - 1))
      spread = math.max(spread, spread_of_K(sim))
    end
  end
  t.note("worst error %.2e, K uniform to %.1e", worst, spread)
  t.below(spread, 1e-4)
  return worst
end

for _, case in ipairs { { "a", 9 }, { "b", 10.13 } } do
  t.test(
    ("under constant mean curvature, spherical case %s has the reference's ρ₀(τ)"):format(case[1]),
    function() t.below(error_against(case[1], { n = 240 }, case[2]), 3e-4) end
  )
end

t.slow("under constant mean curvature, the octant converges to it", function()
  local function error_at(n) return error_against("a", { n = n, symmetry = "octant", scheme = "central" }, 2) end
  t.converges(error_at, 48, 64, 3.3, 0.01)
end)

t.slow("and at sixth order it reaches 1% in both cases, up to t = 9 of the reference", function()
  for _, case in ipairs { "a", "b" } do
    t.below(error_against(case, { n = 80, stretch = 8, order = 6, symmetry = "octant", scheme = "central" }, 9), 0.01)
  end
end)

t.test("K stays uniform on every symmetry, with a shift and a scalar field", function()
  for symmetry, n in pairs { spherical = 64, axial = 16, octant = 16, none = 12 } do
    local scalar = ylem.matter.scalar {
      potential = function(chi) return chi ^ 2 / 2 end,
      initial = { chi = function(u) return 0.02 * math.exp(-u.r ^ 2) end },
    }
    local shift = ylem.shift.gamma_driver()
    local sim =
      t.collapse { n = n, symmetry = symmetry, stretch = 2, slicing = CMC, shift = shift, matter = { scalar } }
    sim:step(6)
    t.below(spread_of_K(sim), 1e-5)
    t.below(sim:min "alpha", 0.9)
  end
end)

t.test(
  "under maximal slicing Schwarzschild's throat tends to 3M/2, and its lapse falls as exp(−4t/3√6 M)",
  function()
    local function gamma(x, y, z)
      local psi4 = (1 + 0.5 / math.sqrt(x * x + y * y + z * z)) ^ 4
      return { { psi4, 0, 0 }, { 0, psi4, 0 }, { 0, 0, psi4 } }
    end
    local sim = ylem.simulation {
      grid = ylem.grid { n = 400, length = 40, symmetry = "spherical", stretch = 4 },
      fluid = false,
      initial = ylem.initial.adm { gamma = gamma },
      slicing = ylem.slicing.maximal(),
    }
    -- The known rate is the puncture's (Reimann and Brügmann, 2004).
    local function central_lapse(time)
      sim:run { to = time }
      return sim:at("alpha", 0, 0, 0)
    end
    local rate, radius = math.log(central_lapse(22) / central_lapse(26)) / 4, math.huge
    for r = 0.2, 3, 0.005 do
      radius = math.min(radius, r * math.sqrt(sim:at("gamma_yy", r, 0, 0)) / sim:at("W", r, 0, 0))
    end
    t.note("radius %.5f, rate %.5f", radius, rate)
    t.near(radius, 1.5, 1e-3)
    t.near(rate, 4 / (3 * math.sqrt(6)), 1e-3)
    t.below(sim:rms "K", 1e-10)
  end
)

t.test("a change to constant mean curvature draws K together, and a rewind repeats the bits", function()
  local sim = t.collapse { amplitude = 0.5 }
  sim:run { to = 1 }
  local before = spread_of_K(sim)
  sim:set_slicing(CMC)
  local mark = sim:mark()
  sim:run { to = 6 }
  t.note("the spread of K falls from %.2g to %.2g", before, spread_of_K(sim))
  t.below(spread_of_K(sim), before / 3)
  local bits = t.bits(sim)
  sim:set_slicing(ylem.slicing.harmonic())
  sim:step(3)
  sim:rewind(mark)
  sim:run { to = 6 }
  t.equal(t.bits(sim), bits)
end)

t.test("an equation follows its Lua variables, and reads back from its description", function()
  local level = 1
  local function equation(u) return ylem.laplacian(u.alpha) - u.alpha ^ 3 + level ^ 3 end
  local sim = t.collapse { n = 16, symmetry = "planar", amplitude = 0, slicing = { equation = equation } }
  level = 0.5
  sim:step()
  t.near(sim:max "alpha", 0.5, 1e-12)
  local shipped = t.collapse { slicing = CMC }
  local source = "local ylem = ... return " .. shipped:gauge().slicing
  local copy = t.collapse { slicing = assert(loadstring(source))(ylem) }
  t.near(copy:min "alpha", shipped:min "alpha", 1e-12)
end)

t.test("a slicing that cannot be solved is refused, or ends the step, and the state is kept", function()
  local sim = t.collapse { n = 12, symmetry = "octant" }
  local before = t.bits(sim)
  local function refused(reason, equation) t.fails(reason, sim.set_slicing, sim, { equation = equation }) end
  refused("is not elliptic", function(u) return u.alpha - 1 end)
  refused("has no solution", function(u) return ylem.laplacian(u.alpha) - 1 end)
  refused("goes forward in time", function(u) return ylem.laplacian(u.alpha) - u.alpha end)
  t.fails("needs a spherical or axial grid", sim.set_slicing, sim, ylem.slicing.maximal())
  t.equal(t.bits(sim), before)
  sim:set_slicing { equation = function(u) return ylem.laplacian(u.alpha) - u.alpha + math.sqrt(1 - 1e3 * u.t) end }
  t.fails("the slicing gives the lapse itself", sim.set, sim, "alpha", 1)
  before = t.bits(sim)
  t.fails("the slicing's equation is not finite", sim.step, sim)
  t.equal(t.bits(sim), before)
end)
