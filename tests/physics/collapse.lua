-- The paper's cases against the reference solutions, and the rules that decide a run.
local t = require "support"
local ylem = require "ylem"

local AMPLITUDE = { a = 0.8, b = 0.7 }

local function reference_mass()
  for _, row in ipairs(t.reference "a") do
    if row.t == 10.13 then return row.mass end
  end
end

-- The time, known to two decimals, must lie within the step that found the horizon.
local function forms_at(sim, time)
  t.equal(t.outcome(sim).reason, "horizon")
  t.near(time, sim.t - sim.dt / 2, sim.dt / 2 + 0.01)
end

for _, case in ipairs { "a", "b" } do
  t.test(("spherical case %s converges to the reference"):format(case), function()
    local function error_at(n) return t.error_against(case, t.collapse { n = n, amplitude = AMPLITUDE[case] }, 8) end
    t.converges(error_at, 120, 240, 3.5, 1e-4)
  end)

  t.slow(("octant case %s at n = 96 is within 1%% of the reference"):format(case), function()
    local sim = t.collapse { n = 96, symmetry = "octant", scheme = "central", amplitude = AMPLITUDE[case] }
    local worst = t.error_against(case, sim, 10.13)
    t.note("worst error %.2e", worst)
    t.below(worst, 0.01)
    if case == "a" then t.near(sim:horizon().mass / reference_mass(), 1, 0.02) end
  end)
end

t.test("case A's horizon has the reference's time and mass", function()
  local sim = t.collapse { n = 240 }
  forms_at(sim, 9.58)
  sim.rules[1]:remove()
  t.near(sim:run({ to = 10.13 }).horizon.mass / reference_mass(), 1, 0.002)
end)

t.test("the axial grid converges to the reference", function()
  t.converges(
    function(n) return t.error_against("a", t.collapse { n = n, symmetry = "axial" }, 6) end,
    48,
    72,
    3.3,
    3e-3
  )
end)

t.test("the octant converges to the reference", function()
  t.converges(
    function(n) return t.error_against("a", t.collapse { n = n, symmetry = "octant" }, 6) end,
    32,
    48,
    3.3,
    2e-2
  )
end)

t.slow("the axial grid reaches the reference's horizon", function()
  local sim = t.collapse { n = 128, symmetry = "axial" }
  t.below(t.error_against("a", sim, 10.13), 3e-3)
  t.near(sim:horizon().mass / reference_mass(), 1, 0.002)
end)

t.slow("case A on the paper's own grid reaches its horizon", function()
  local sim = t.collapse { n = 256, stretch = 1, symmetry = "octant", scheme = "central" }
  t.note("worst error %.2e", t.error_against("a", sim, 10.13))
  t.near(sim:horizon().mass / reference_mass(), 1, 0.02)
end)

t.test("horizons form at the known times, and weaker peaks disperse", function()
  for amplitude, time in pairs { [0.9] = 5.40, [1.0] = 3.86, [1.1] = 3.12, [1.2] = 2.65 } do
    forms_at(t.collapse { n = 160, amplitude = amplitude }, time)
  end
  for _, amplitude in ipairs { 0.1, 0.4, 0.7, 0.775 } do
    t.equal(t.outcome(t.collapse { n = 160, amplitude = amplitude }).reason, "dispersal")
  end
end)

t.test("type II data are labelled, and form a black hole", function()
  local sim = t.collapse { n = 200, amplitude = 1.45 }
  t.equal(sim.initial.type, "II")
  t.below(sim:areal_radius(1.1 * sim.initial.r_m), sim:areal_radius(0.9 * sim.initial.r_m))
  t.equal(t.outcome(sim).reason, "horizon")
  t.below(sim:rms "hamiltonian", 1e-3)
end)

local function shock_rule_on(symmetry, n)
  local a = t.collapse { symmetry = symmetry, n = n }
  a:stop_when(ylem.stop.coordinate_shock())
  local result = a:run { to = 20 }
  t.equal(result.reason, "coordinate_shock")
  t.below(10.13, result.t)
  t.below(a:max(function(u) return math.abs(u.K) + math.abs(u.hamiltonian) end), math.huge)
  local b = t.collapse { symmetry = symmetry, n = n, amplitude = 0.7 }
  b:stop_when(ylem.stop.coordinate_shock())
  t.equal(b:run({ to = 10.13 }).reason, "time")
end

t.test(
  "coordinate_shock stops case A after its horizon, and spares case B",
  function() shock_rule_on("spherical", 200) end
)
t.slow("coordinate_shock does the same in the octant", function() shock_rule_on("octant", 64) end)

t.test("horizon can wait, and lapse_below stops at its value", function()
  local sim = t.collapse { n = 100, amplitude = 1 }
  local low = sim:stop_when(ylem.stop.lapse_below(0.3))
  t.equal(sim:run().reason, "lapse_below")
  t.near(sim:min "alpha", 0.29, 0.01)
  low:remove()
  sim:stop_when(ylem.stop.horizon { after = 0.5 })
  t.near(sim:run().t - sim.memory.first_horizon.t - sim.dt / 2, 0.5, sim.dt / 2)
end)
