-- The puncture gauge and the drain take their scales from the problem.
local t = require "support"
local ylem = require "ylem"

local function punctured(options)
  options.slicing, options.shift = ylem.puncture.slicing(), options.shift or ylem.puncture.shift()
  return ylem.simulation(options)
end

-- A Gaussian growing mode in a box of 8 r_m, and the time t_H at which it enters the Hubble radius.
local function growing(case, n, symmetry)
  local w, epsilon = case.w or 1 / 3, case.epsilon or 0.1
  local profile = ylem.profile.gaussian { amplitude = case.amplitude }
  local sim = punctured {
    grid = ylem.grid { n = n, length = 8 / epsilon, symmetry = symmetry or "spherical", stretch = case.stretch or 6 },
    fluid = ylem.fluid { w = w },
    initial = ylem.initial.growing_mode { profile = profile, epsilon = epsilon },
  }
  sim:every({ steps = 4 }, ylem.puncture.drain())
  return sim, sim.initial.R_c ^ ((3 + 3 * w) / (1 + 3 * w))
end

-- The mass after `to` times t_H. It is read once in each t_H, and must never fall.
local function rising_mass(case, n, to, symmetry)
  local sim, entry = growing(case, n, symmetry)
  local mass = 0
  for count = 1, to do
    local hole = sim:run({ to = count * entry }).horizon
    local now = hole and hole.mass or 0
    if now < mass then error(("at n = %d the mass falls from %.6g to %.6g by %d t_H"):format(n, mass, now, count)) end
    mass = now
  end
  t.below(0, mass)
  return mass
end

-- Brill-Lindquist holes { mass, z } on the axis, in a thin fluid at rest if there is a density.
local function holes(grid, list, density, shift)
  local function psi(x, y, z)
    local sum = 1
    for _, hole in ipairs(list) do sum = sum + hole.mass / 2 / math.sqrt(x * x + y * y + (z - hole.z) ^ 2) end
    return sum
  end
  local function gamma(x, y, z)
    local scale = psi(x, y, z) ^ 4
    return { { scale, 0, 0 }, { 0, scale, 0 }, { 0, 0, scale } }
  end
  local function alpha(x, y, z) return psi(x, y, z) ^ -2 end
  local rho0 = density and function(x, y, z) return density * psi(x, y, z) ^ -6 end
  return punctured {
    grid = ylem.grid(grid),
    fluid = density ~= nil and ylem.fluid(),
    initial = ylem.initial.adm { gamma = gamma, alpha = alpha, rho0 = rho0 },
    shift = shift,
  }
end

local function lone(mass, density, shift)
  local grid = { n = 200, length = 40 * mass, symmetry = "spherical", stretch = 6 }
  return holes(grid, { { mass = mass, z = 0 } }, density, shift)
end

t.test("a hole of mass 100 levels off under the default damping", function()
  local sim = growing({ amplitude = 0.85 }, 200)
  for index, mass in ipairs { 87.7, 93.9, 96.0, 97.1, 97.8 } do
    t.near(sim:run({ to = 4000 * index }).horizon.mass, mass, 0.1)
  end
end)

t.test("a type II hole outlasts a negative central lapse", function() rising_mass({ amplitude = 2 }, 200, 20) end)

t.test("the shift and the drain are the same in any unit of length", function()
  local function measures(unit)
    local sim = lone(unit, 1e-6 / unit ^ 2)
    sim:every({ steps = 4 }, ylem.puncture.drain { rate = 50 })
    local hole = sim:run({ to = 10 * unit }).horizon
    return { hole.mass / unit, hole.radius / unit, sim:max "beta_x", sim:at("E", 0.3 * unit, 0, 0) * unit ^ 2 }
  end
  local expected = measures(1)
  for _, unit in ipairs { 2 ^ -10, 2 ^ 20 } do
    for index, value in ipairs(measures(unit)) do t.near(value / expected[index], 1, 1e-6) end
  end
end)

t.test("a damping that is given is the Gamma driver's", function()
  local given = lone(1, nil, ylem.puncture.shift { damping = 2 })
  local driver = lone(1, nil, ylem.shift.gamma_driver { strength = 0.15, damping = 2 })
  t.equal(given:gauge().shift, driver:gauge().shift)
end)

t.test("in vacuum the hole keeps its mass, with no hook", function()
  t.near(lone(1):run({ to = 30 }).horizon.mass, 1, 1e-3)
end)

t.test("the shift does not depend on the box, or on where the hole is", function()
  local function fastest(cells, z)
    local sim = holes({ n = cells, length = cells / 8, symmetry = "axial" }, { { mass = 1, z = z } })
    sim:run { to = 1 }
    return sim:at("beta_x", 0.5, 0, z)
  end
  local centred = fastest(96, 0)
  t.near(fastest(96, 1) / centred, 1, 0.01)
  t.near(fastest(128, 0) / centred, 1, 0.05) -- the far point, which sets c, is still in the hole's field
end)

t.test("a universe with no perturbation keeps a zero shift and its long steps", function()
  local function flat(shift)
    local sim = t.collapse { amplitude = 0, slicing = ylem.puncture.slicing(), shift = shift }
    return sim:run({ to = 2 }).steps, sim:max(function(u) return math.abs(u.beta[1]) end)
  end
  local steps, shift = flat(ylem.puncture.shift())
  t.equal(steps, (flat(ylem.puncture.shift { damping = 0 })))
  t.below(shift, 1e-10)
end)

t.test("the shift gives the same bits after a rewind or a restore, whenever horizons are sought", function()
  local sim, path = lone(1), t.folder() .. "/middle.h5"
  sim:step(20)
  local mark = sim:mark()
  sim:checkpoint(path)
  sim:step(20)
  local expected, restored = t.bits(sim), lone(1)
  sim:rewind(mark)
  restored:restore(path)
  for _, again in ipairs { sim, restored } do
    for _ = 1, 20 do
      again:horizon()
      again:step()
    end
    t.equal(t.bits(again) == expected, true)
  end
end)

t.test("every hole is drained, even one that a search misses", function()
  local list = { { mass = 1, z = -3 }, { mass = 0.8, z = 3 } }
  local sim, drain = holes({ n = 192, length = 12, symmetry = "axial" }, list, 1e-8), ylem.puncture.drain()
  local function drains_both()
    sim:step(2)
    local before = { sim:at("E", 0.1, 0, -3), sim:at("E", 0.1, 0, 3), sim:at("E", 0.1, 0, 0) }
    drain(sim)
    t.below(sim:at("E", 0.1, 0, -3), 0.95 * before[1])
    t.below(sim:at("E", 0.1, 0, 3), 0.95 * before[2])
    t.equal(sim:at("E", 0.1, 0, 0), before[3])
  end
  drain(sim)
  drains_both()
  rawset(sim, "horizons", function() return { (sim:horizon()) } end)
  drains_both()
end)

-- The amplitudes 0.414 and 0.804 are 1% above their thresholds. Those from 1.5 up are of type II.
for _, case in ipairs {
  { w = 0.1, epsilon = 0.1, amplitude = 0.414, stretch = 12 },
  { w = 0.1, epsilon = 0.2, amplitude = 0.6 },
  { w = 0.1, epsilon = 0.02, amplitude = 1.5 },
  { w = 1 / 3, epsilon = 0.1, amplitude = 0.804 },
  { w = 1 / 3, epsilon = 0.02, amplitude = 0.85 },
  { w = 1 / 3, epsilon = 0.2, amplitude = 1.5 },
  { w = 1 / 3, epsilon = 0.1, amplitude = 2 },
  { w = 0.6, epsilon = 0.02, amplitude = 1.1 },
  { w = 0.6, epsilon = 0.2, amplitude = 1.5 },
} do
  local name = ("w = %.2f, ε = %g, A = %g"):format(case.w, case.epsilon, case.amplitude)
  t.slow(name .. ": the mass never falls, and is the same at two resolutions", function()
    local coarse, fine = rising_mass(case, 400, 100), rising_mass(case, 600, 100)
    t.note("mass %.5g and %.5g", coarse, fine)
    t.near(coarse / fine, 1, 0.01)
  end)
end

-- This hole accretes so little that errors can outweigh its growth, so its mass is not required to rise.
t.slow("w = 0.6, 1% above the threshold: the mass is the same at two resolutions", function()
  local function mass(n)
    local sim, entry = growing({ w = 0.6, amplitude = 0.943 }, n)
    local highest, fall, now = 0, 0, 0
    for count = 1, 100 do
      local hole = sim:run({ to = count * entry }).horizon
      now = hole and hole.mass or 0
      highest = math.max(highest, now)
      fall = hole and math.max(fall, 1 - now / highest) or fall
    end
    t.note("mass %.5g at n = %d, after falls of up to %.1e", now, n, fall)
    return now
  end
  t.near(mass(400) / mass(600), 1, 0.01)
end)

t.slow("a growing mode in the octant has the spherical mass", function()
  local case = { epsilon = 0.2, amplitude = 1 }
  local round, octant = rising_mass(case, 400, 15), rising_mass(case, 64, 15, "octant")
  t.note("spherical %.4f, octant %.4f", round, octant)
  t.near(octant / round, 1, 0.03)
end)
