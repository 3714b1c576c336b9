-- The background, the constraints, and agreement between grids.
local t = require "support"
local ylem = require "ylem"

local FLAT = ylem.profile.gaussian { amplitude = 0 }

for _, w in ipairs { 1 / 3, 0.1, 1 } do
  t.test(("a homogeneous universe with w = %.2f converges at fourth order in the time step"):format(w), function()
    t.converges(function(steps)
      local sim = t.collapse { n = 4, symmetry = "none", profile = FLAT, fluid = ylem.fluid { w = w }, dt = 1 / steps }
      sim:run { to = 1 }
      t.equal(sim.steps, steps)
      return math.abs(sim:mean "K" + 3 / (1 + 1.5 * (1 + w)))
    end, 40, 80, 3.8, 2e-7)
  end)
end

t.test("the steps grow with the scale factor", function()
  local sim = t.collapse { symmetry = "planar", stretch = 1, n = 400, profile = FLAT }
  sim:step()
  t.near(sim.dt, 0.5 * 8 / 400, 1e-12)
  sim:run { to = 12 }
  sim:step()
  t.near(sim.dt, 5 * 0.5 * 8 / 400, 1e-5)
end)

for _, constraint in ipairs { "hamiltonian", "momentum", "connection" } do
  t.test(("the %s constraint converges at fourth order in 3D"):format(constraint), function()
    t.converges(function(n)
      local sim =
        t.collapse { n = n, symmetry = "octant", stretch = 3, length = 6, amplitude = 0.5, scheme = "central" }
      sim:run { to = 0.25 }
      return sim:rms(constraint)
    end, 32, 48, 3.3, 2e-3)
  end)
end

t.test("order = 6 is more accurate than order = 4", function()
  local function error_with(order) return t.error_against("a", t.collapse { n = 100, order = order }, 6) end
  t.below(error_with(6), error_with(4) / 2)
end)

local function largest_gap(a, b, move)
  local worst = 0
  for _, name in ipairs { "alpha", "K", "rho0", "gamma_xy", "A_yz", "Gamma_x", "P_z" } do
    for _, point in ipairs { { 0.1, 0.2, 0.3 }, { -0.7, 0.4, 0.05 }, { 2.9, -2.8, 1 } } do
      local moved = b:at(name, point[1] + move[1], point[2] + move[2], point[3] + move[3])
      worst = math.max(worst, math.abs(a:at(name, unpack(point)) - moved))
    end
  end
  return worst
end

for _, scheme in ipairs { "central", "shock_capturing" } do
  t.test(("the octant and the full box agree, with the %s scheme"):format(scheme), function()
    local sims = {}
    for index, symmetry in ipairs { "octant", "none" } do
      local shift = scheme ~= "central" and ylem.shift.gamma_driver { order = 2 } or nil
      sims[index] = t.collapse { n = 20, length = 6, stretch = 3, symmetry = symmetry, scheme = scheme, shift = shift }
      sims[index]:run { to = 0.5 }
    end
    t.below(largest_gap(sims[1], sims[2], { 0, 0, 0 }), 1e-10)
    t.near(sims[1]:mean "rho", sims[2]:mean "rho", 1e-12)
    t.below(1e-4, math.abs(sims[1]:at("A_yz", 0.1, 0.2, 0.3)))
  end)
end

t.test("a profile moved across the periodic edge evolves the same", function()
  local function evolved(centre)
    local profile = ylem.profile.gaussian { amplitude = 0.3, sigma = 0.6, centre = centre }
    local slicing = ylem.slicing.cosmological { reference = "mean" }
    local sim = t.collapse { n = 18, length = 6, symmetry = "none", stretch = 1, profile = profile, slicing = slicing }
    sim:run { to = 0.5 }
    return sim
  end
  local move = { 3, -8 / 3, 2 }
  t.below(largest_gap(evolved { 0, 0, 0 }, evolved(move), move), 1e-10)
end)

t.test("one thread and several give the same bits", function()
  local before, states = ylem.threads(), {}
  for threads = 1, 3 do
    ylem.threads(threads)
    local slicing = ylem.slicing.one_plus_log { reference = "mean" }
    local sim = t.collapse { n = 22, symmetry = "none", slicing = slicing, shift = ylem.shift.gamma_driver() }
    sim:step(3)
    states[threads] = t.bits(sim)
  end
  ylem.threads(before)
  assert(states[1] == states[2] and states[1] == states[3])
end)

t.test("the Misner-Sharp mass, compaction and expansion of the initial slice match their closed forms", function()
  for _, grid in ipairs { { "spherical", 200, 1e-5 }, { "axial", 100, 1e-3 }, { "octant", 64, 1e-3 } } do
    local sim, r = t.collapse { symmetry = grid[1], n = grid[2] }, 0.6
    local x = r * r / sim.initial.sigma ^ 2
    local zeta = 0.8 * math.exp(-x / 2)
    local R, opening = r * math.exp(zeta), 1 - x * zeta
    t.near(sim:areal_radius(r), R, grid[3])
    t.near(sim:compaction(r), 1 - opening ^ 2, grid[3])
    t.near(sim:misner_sharp(r), R / 2 * (1 - opening ^ 2 + R ^ 2), grid[3])
    t.near(sim:expansion(r), 2 + 2 * opening / R, grid[3])
  end
end)

t.test("200 simulations that are never closed hold memory flat", function()
  local function resident() return tonumber(t.read("/proc/self/status"):match "VmRSS:%s*(%d+)") * 1024 end
  local data, early, bytes = ylem.initial.horizon_crossing { profile = FLAT }, nil, nil
  for count = 1, 200 do
    bytes = ylem.simulation { grid = ylem.grid { n = 10, length = 8 }, initial = data }.bytes
    early = count == 20 and resident() or early
  end
  t.below(resident() - early, 5 * bytes)
end)
