-- The horizon finder against exact black holes.
local t = require "support"
local ylem = require "ylem"

local function vacuum(grid, data, slicing, shift)
  local initial = ylem.initial.adm(data)
  return ylem.simulation { grid = ylem.grid(grid), fluid = false, initial = initial, slicing = slicing, shift = shift }
end

-- Brill-Lindquist data for holes of unit bare mass. `wrap` is the length of a periodic box.
local function punctures(centres, wrap)
  local function near(offset) return wrap and offset - wrap * math.floor(offset / wrap + 0.5) or offset end
  local function psi(x, y, z)
    local sum = 1
    for _, c in ipairs(centres) do
      sum = sum + 0.5 / math.sqrt(near(x - c[1]) ^ 2 + near(y - c[2]) ^ 2 + near(z - c[3]) ^ 2)
    end
    return sum
  end
  return {
    gamma = function(x, y, z)
      local scale = psi(x, y, z) ^ 4
      return { { scale, 0, 0 }, { 0, scale, 0 }, { 0, 0, scale } }
    end,
    alpha = function(x, y, z) return psi(x, y, z) ^ -2 end,
  }
end

local function build(component)
  local rows = { {}, {}, {} }
  for i = 1, 3 do
    for j = 1, 3 do rows[i][j] = component(i, j) end
  end
  return rows
end

-- A Kerr hole of unit mass in Kerr-Schild form, γ = δ + 2H ℓℓ, smoothed well inside its horizon.
local function kerr(a, axis, centre)
  local function potential(p)
    local x = { p[1] - centre[1], p[2] - centre[2], p[3] - centre[3] }
    local z, excess = x[1] * axis[1] + x[2] * axis[2] + x[3] * axis[3], x[1] ^ 2 + x[2] ^ 2 + x[3] ^ 2 - a * a
    local r, l = math.max(0.7, math.sqrt(excess / 2 + math.sqrt(excess ^ 2 / 4 + a * a * z * z))), {}
    for i = 1, 3 do
      local j, k = i % 3 + 1, (i + 1) % 3 + 1
      l[i] = (r * (x[i] - z * axis[i]) + a * (x[j] * axis[k] - x[k] * axis[j])) / (r * r + a * a) + z * axis[i] / r
    end
    return r ^ 3 / (r ^ 4 + a * a * z * z), l
  end
  local function moved(p, direction, step)
    return potential { p[1] + step * direction[1], p[2] + step * direction[2], p[3] + step * direction[3] }
  end
  -- K_ij = α [∂i(H ℓj) + ∂j(H ℓi) + 2H ℓ·∂(H ℓi ℓj)]
  local function curvature(...)
    local p, d, step = { ... }, {}, 1e-5
    local H, l = potential(p)
    for i, direction in ipairs { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 }, l } do
      local H1, l1 = moved(p, direction, step)
      local H0, l0 = moved(p, direction, -step)
      d[i] = function(j, k) return (H1 * l1[j] * (l1[k] or 1) - H0 * l0[j] * (l0[k] or 1)) / (2 * step) end
    end
    return build(
      function(i, j)
        return (d[i](j, 0) + d[j](i, 0) + 2 * H * d[4](math.min(i, j), math.max(i, j))) / math.sqrt(1 + 2 * H)
      end
    )
  end
  local function metric(...)
    local H, l = potential { ... }
    return build(function(i, j) return (i == j and 1 or 0) + 2 * H * l[i] * l[j] end)
  end
  return { gamma = metric, K = curvature }
end

t.test("an off-centre, tilted Kerr hole gives its mass and spin to 0.5%", function()
  local axis, centre = { 2 / 7, 3 / 7, 6 / 7 }, { 0.3, -0.2, 0.15 }
  local hole = assert(vacuum({ n = 40, length = 6 }, kerr(0.6, axis, centre)):horizon())
  t.note("mass %.5f, spin %.5f", hole.mass, hole.spin)
  t.near(hole.mass, 1, 0.005)
  t.near(hole.spin / 0.6, 1, 0.005)
  t.near(hole.irreducible_mass, math.sqrt(0.9), 0.002)
  for i = 1, 3 do
    t.near(hole.angular_momentum[i], 0.6 * axis[i], 0.003)
    t.near(hole.centre[i], centre[i], 0.005)
  end
end)

t.test("a Kerr hole on the axial grid has an equator of length 4πM", function()
  local hole =
    assert(vacuum({ n = 60, length = 6, symmetry = "axial" }, kerr(0.6, { 0, 0, 1 }, { 0, 0, 0.2 })):horizon())
  t.near(hole.circumferences.xy, 4 * math.pi, 1e-3)
  t.near(hole.angular_momentum[3], 0.6, 1e-3)
  t.below(hole.circumferences.xz, 0.95 * hole.circumferences.xy)
end)

t.test("the horizon's area converges at fourth order or better", function()
  t.converges(function(n)
    local hole = vacuum({ n = n, length = 3, symmetry = "octant" }, punctures { { 0, 0, 0 } }):horizon()
    return math.abs(hole.mass - 1) + math.abs(hole.radius - 0.5)
  end, 32, 64, 3.8, 1e-4)
end)

t.test("a hole is found across the periodic edge", function()
  local hole = vacuum({ n = 36, length = 3 }, punctures({ { 1.4, -1.5, 0.2 } }, 3)):horizon()
  t.near(hole.mass, 1, 1e-3)
  t.near(hole.centre[1], 1.4, 1e-3)
  t.near(math.abs(hole.centre[2]), 1.5, 1e-3)
end)

t.test("two holes share a horizon up to the critical separation, 1.532", function()
  local function count_at(separation)
    local data = punctures { { 0, 0, separation / 2 }, { 0, 0, -separation / 2 } }
    return #vacuum({ n = 160, length = 6, symmetry = "axial" }, data):horizons()
  end
  t.equal(count_at(0.98 * 1.532), 1)
  t.equal(count_at(1.02 * 1.532), 2)
end)

t.test("the finder says why there is no horizon, and the run goes on", function()
  local sim = t.collapse { n = 32, symmetry = "octant" }
  t.contains(select(2, sim:horizon()), "no surface is trapped")
  t.equal(t.collapse({ amplitude = 0 }):horizon { radius = 1 }, nil)
  -- The puncture's horizon is there, but it is not a sphere about this centre.
  local hole, why =
    vacuum({ n = 24, length = 3 }, punctures { { 0, 0, 0 } }):horizon { degree = 0, centre = { 0.1, 0, 0 } }
  t.equal(hole, nil)
  t.contains(why, "did not converge")
end)

t.test("a Schwarzschild puncture keeps its mass, and settles to the trumpet", function()
  local grid = { n = 200, length = 200, symmetry = "spherical", stretch = 20 }
  local slicing = ylem.slicing.one_plus_log { reference = "none" }
  local sim, worst = vacuum(grid, punctures { { 0, 0, 0 } }, slicing, ylem.shift.gamma_driver()), 0
  sim:every({ time = 1 }, function() worst = math.max(worst, math.abs(sim:horizon().mass - 1)) end)
  local hole = sim:run({ to = 50 }).horizon
  t.note("mass within %.1e, horizon lapse %.4f", worst, sim:at("alpha", hole.radius, 0, 0))
  t.below(worst, 0.01)
  t.near(sim:at("alpha", hole.radius, 0, 0), 0.376, 0.002)
end)

t.slow("a spheroid has the same horizon on the axial grid and along a diagonal of the full box", function()
  local function mass(symmetry, n, long_axis)
    local round = ylem.profile.gaussian { amplitude = 1 }
    local profile =
      ylem.profile.ellipsoid { profile = round, ellipticity = 0.05, prolateness = -0.05, long_axis = long_axis }
    return t.collapse({ symmetry = symmetry, n = n, profile = profile }):run({ to = 4.4 }).horizon.mass
  end
  local axial, box = mass("axial", 96, { 0, 0, 1 }), mass("none", 56, { 1, 1, 1 })
  t.note("axial %.4f, full box %.4f", axial, box)
  t.near(box / axial, 1, 0.02)
end)

t.slow("a random peak collapses, with converging constraints", function()
  t.converges(function(n)
    local folder = t.folder()
    local script = t.quote(t.root .. "/scripts/random_peak.lua")
    t.contains(t.succeeds(t.command(folder, ("--quiet %s n=%d output=out"):format(script, n))), "horizon at t")
    local series = ylem.output.read_series(folder .. "/out/series.csv")
    t.equal(series.t[5], 40)
    return series.hamiltonian[5] + series.momentum[5]
  end, 48, 64, 3, 1e-4)
end)

t.test("a horizon of a few cells draws a warning", function()
  local script = t.quote(t.root .. "/scripts/collapse.lua") .. " symmetry=spherical amplitude=1 stretch=1 n="
  t.contains(t.succeeds(t.command(t.folder(), script .. 64)), "are unreliable")
  assert(not t.succeeds(t.command(t.folder(), script .. 200)):find "are unreliable")
end)
