-- Scalar fields, against reference solutions, the fluid, and homogeneous universes.
local pulse = require "pulse"
local t = require "support"
local ylem = require "ylem"

local function reference(name) return ylem.output.read_series(("%s/tests/reference/%s.csv"):format(t.root, name)) end
local function centre(sim, name) return sim:at(name, 0, 0, 0) end
local function massive(m)
  return { ylem.matter.scalar { potential = function(chi) return m ^ 2 * chi ^ 2 / 2 end } }
end
local function paper_slice(amplitude)
  return ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = amplitude } }
end
local CLOCK = { tau = function(u) return u.alpha end }

local function size_of(curve)
  local size = 0
  for _, value in ipairs(curve) do size = math.max(size, math.abs(value)) end
  return size
end

-- The worst error of any curve, over that curve's size.
local function massive_error(grid)
  local sim = ylem.simulation {
    grid = ylem.grid(grid),
    fluid = false,
    matter = massive(5),
    initial = paper_slice(0.6),
    fields = CLOCK,
  }
  local columns, worst = reference "massive_scalar", 0
  local function density(u) return u.rho * 8 * math.pi / 3 end
  local curves = { tau = "tau", alpha = "alpha", K = "K", chi = "chi", rho_over_initial_background = density }
  for row, time in ipairs(columns.t) do
    sim:run { to = time }
    for name, formula in pairs(curves) do
      worst = math.max(worst, math.abs(centre(sim, formula) - columns[name][row]) / size_of(columns[name]))
    end
  end
  return worst
end

local function flat(grid, eta, shift, slicing)
  return ylem.simulation {
    grid = ylem.grid(grid),
    fluid = false,
    matter = { ylem.matter.scalar() },
    initial = pulse.data(eta),
    slicing = slicing or ylem.slicing.one_plus_log { reference = "none" },
    shift = shift,
    fields = CLOCK,
  }
end

-- The central χ against proper time, which no gauge changes.
local function flat_error(grid, shift)
  local sim, columns, worst = flat(grid, 0.25, shift), reference "flat_scalar", 0
  for row, tau in ipairs(columns.tau) do
    local function left() return tau - centre(sim, "tau") end
    local function lapse() return centre(sim, "alpha") end
    while left() > 1e-5 do sim:run { to = sim.t + math.min(0.2, 0.9 * left() / lapse()) } end
    local chi = centre(sim, "chi") + left() * centre(sim, "chi_dot")
    worst = math.max(worst, math.abs(chi - columns.chi[row]) / size_of(columns.chi))
  end
  return worst
end

local function sphere(n, length, s) return { n = n, length = length, stretch = s, symmetry = "spherical" } end

t.test("a massive scalar on the paper's slice converges to its reference", function()
  t.converges(function(n) return massive_error(sphere(n, 12, 3)) end, 100, 200, 3.7, 1e-4)
end)

t.test("a massless pulse in flat space converges to its reference", function()
  local psi, mass = pulse.conformal_factor(0.25)
  t.near(psi(0), 1.1069702, 1e-7)
  t.near(mass, 0.2002358, 1e-7)
  t.converges(function(n) return flat_error(sphere(n, 16, 4)) end, 120, 240, 3.7, 1e-4)
end)

t.slow("the pulse is the same under a shift, and keeps the constraints", function()
  t.below(flat_error(sphere(240, 16, 4), ylem.shift.gamma_driver { order = 2 }), 1e-4)
  for _, constraint in ipairs { "hamiltonian", "momentum_x", "connection_x" } do
    t.converges(function(n)
      local sim = flat(sphere(n, 16, 4), 0.25)
      sim:run { to = 0.5 }
      return math.abs(sim:at(constraint, 0.6, 0, 0))
    end, 80, 160, 3.5, 1e-3)
  end
end)

for symmetry, n in pairs { axial = 48, octant = 48 } do
  t.slow("both references hold to 1% on the grid: " .. symmetry, function()
    local errors = {
      massive_error { n = n, length = 8, stretch = 3, symmetry = symmetry },
      flat_error { n = n, length = 12, stretch = 4, symmetry = symmetry },
    }
    t.note("massive %.1e, flat %.1e", unpack(errors))
    t.below(math.max(unpack(errors)), 0.01)
  end)
end

t.test("a massless scalar is the fluid w = 1 while its gradient is timelike", function()
  t.converges(function(n)
    local grid, initial, worst = ylem.grid(sphere(n, 8, 2)), paper_slice(0.8), 0
    local scalar = ylem.simulation { grid = grid, initial = initial, fluid = false, matter = { ylem.matter.scalar() } }
    local fluid = ylem.simulation { grid = grid, initial = initial, fluid = ylem.fluid { w = 1, scheme = "central" } }
    scalar:run { to = 1 }
    fluid:run { to = 1 }
    for _, name in ipairs { "rho", "alpha", "K", "W" } do
      for _, r in ipairs { 0, 0.5, 1 } do
        worst = math.max(worst, math.abs(scalar:at(name, r, 0, 0) / fluid:at(name, r, 0, 0) - 1))
      end
    end
    return worst
  end, 200, 400, 3.7, 1e-5)
end)

-- The cells are so wide that only the potential limits the step.
for power, w in pairs { [2] = 0, [4] = 1 / 3 } do
  local test = power == 4 and t.test or t.slow
  test(("a homogeneous χ^%d expands with w = %.2f"):format(power, w), function()
    local start, H = 0.005, -1
    local function potential(chi) return 3 / (8 * math.pi) * (chi / start) ^ power end
    local sim = ylem.simulation {
      grid = ylem.grid { n = 8, length = 8, symmetry = "planar" },
      fluid = false,
      matter = { ylem.matter.scalar { potential = potential } },
      initial = ylem.initial.adm { K = { { H, 0, 0 }, { 0, H, 0 }, { 0, 0, H } }, fields = { chi = start } },
    }
    sim:run { to = 1 }
    local rho, W = centre(sim, "rho"), centre(sim, "W")
    sim:run { to = 6 }
    t.near(math.log(centre(sim, "rho") / rho) / math.log(centre(sim, "W") / W) / 3 - 1, w, 0.01)
    t.below(math.abs(centre(sim, "hamiltonian")) / (16 * math.pi * centre(sim, "rho")), 0.01)
  end)
end

t.test("two scalars in a round potential move as one", function()
  local function run(matter, shares)
    local grid = ylem.grid(sphere(60, 12, 2))
    local sim =
      ylem.simulation { grid = grid, fluid = false, matter = matter, initial = pulse.data(0.1, shares), dt = 0.02 }
    sim:run { to = 1 }
    return sim
  end
  local one = run { ylem.matter.scalar { potential = function(chi) return chi ^ 4 end } }
  local pair = ylem.matter.scalar { name = { "a", "b" }, potential = function(a, b) return (a ^ 2 + b ^ 2) ^ 2 end }
  local two = run({ pair }, { a = 0.6, b = 0.8 })
  t.near(centre(two, "a"), 0.6 * centre(one, "chi"), 1e-12)
  t.near(centre(two, "K"), centre(one, "K"), 1e-12)
end)

t.slow("a pulse disperses or collapses, and leaves through the open boundary", function()
  local weak = flat(sphere(200, 16, 4), 0.25)
  t.equal(t.outcome(weak, 30).reason, "dispersal")
  local free = flat(sphere(200, 16, 4), 0.25)
  free:run { to = 30 }
  t.below(math.abs(centre(free, "chi")), 1e-3)
  t.equal(t.outcome(flat(sphere(300, 16, 6), 0.4), 30).reason, "horizon")
end)

t.slow("a scalar's black hole lasts as a puncture, and its growth is that of the flux", function()
  local sim = flat(sphere(400, 24, 6), 0.4, ylem.puncture.shift(), ylem.puncture.slicing { reference = "none" })
  sim:every({ steps = 4 }, ylem.puncture.drain())
  local result, _, mass = sim:run { to = 20 }, pulse.conformal_factor(0.4)
  t.note("mass %.4f of %.4f", sim:horizon().mass, mass)
  t.equal(table.concat(result.doubts), "")
  t.below(sim:horizon().mass, mass)
  t.below(0.7 * mass, sim:horizon().mass)
end)

t.slow("the Maxwell field of scripts/maxwell.lua keeps the constraint, under a shift", function()
  t.converges(function(n)
    local command = ("%s n=%d strength=1 to=0.6 moving=true"):format(t.quote(t.root .. "/scripts/maxwell.lua"), n)
    return tonumber(t.succeeds(t.command(t.folder(), command)):match "t = 0.60:.- off by (%S+)")
  end, 48, 96, 3.5, 1e-4)
end)
