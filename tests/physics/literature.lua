-- Profiles as papers give them, against closed forms.
local t = require "support"
local tail = require "ylem.profile.tail"
local ylem = require "ylem"

local P = ylem.profile

local FAMILIES = {
  function(x, q) return math.exp((1 - x ^ (2 * q)) / q) end,
  function(x, q) return (1 + 1 / q) / (1 + x ^ (2 * q + 2) / q) end,
}

local function bell(R) return math.exp(-R * R) end
local function slow(r) return 1.3 * (1 + r * r / 30) ^ -0.3 end
local function described(profile) return ylem.initial.horizon_crossing { profile = profile, fit_width = true } end

local function growing(profile, grid, epsilon)
  local initial = ylem.initial.growing_mode { profile = profile, epsilon = epsilon }
  return ylem.simulation { grid = ylem.grid(grid), initial = initial }
end

---Compares ζ, ζ′ and ζ″ at the centre and over many decades.
local function assert_curve(found, expected, unit, tolerance)
  for power = -5, 4, 0.125 do
    local r = power > -5 and unit * 10 ^ power or 0
    local a, b = { found(r) }, { expected(r) }
    for n = 1, 3 do t.near(a[n] * unit ^ (n - 1), b[n] * unit ^ (n - 1), tolerance) end
  end
end

local function tabulate(header, f, from, to, step, x_of)
  local lines, path = { header }, t.folder() .. "/table.csv"
  for s = from, to, step do lines[#lines + 1] = ("%.12g,%.12g"):format(x_of(s), f(x_of(s))) end
  t.write(path, table.concat(lines, "\n"))
  return path
end

t.test("K(R) of a known ζ gives that ζ back, in any unit", function()
  -- ζ = A (1 + R²)^−p, at r = R exp(−ζ)
  for _, case in ipairs { { 1, 0.8, 1 }, { 1e-20, 3, 0.3 }, { 7e15, -0.5, 2 } } do
    local unit, A, p = unpack(case)
    local function excess_over_x2(x) return 2 * p * A * (1 + x * x) ^ (-p - 1) end
    local curve = P.curvature(function(R)
      local x = R / unit
      local g = x * x * excess_over_x2(x)
      return excess_over_x2(x) * (2 + g) / (1 + g) ^ 2 / unit ^ 2
    end).curve
    for power = -10, 25, 0.25 do
      local x = 10 ^ power
      local zeta, g = A * (1 + x * x) ^ -p, x * x * excess_over_x2(x)
      local r = unit * x * math.exp(-zeta)
      local found, slope = curve(r)
      t.near(found, zeta, 1e-10)
      t.near(r * slope, -g / (1 + g), 1e-10)
    end
    t.near(select(3, curve(0)) * unit ^ 2 / math.exp(2 * A), -2 * p * A, 1e-8)
  end
end)

t.test("both families report their own peak and q", function()
  for _, family in ipairs(FAMILIES) do
    for _, case in ipairs { { 0.3, 0.66, 1 }, { 1, -0.3, 1e9 }, { 3, 0.01, 1e-9 }, { 30, 0.999, 1 } } do
      local q, peak, unit = unpack(case)
      local profile = P.curvature(function(R) return family(R / unit, q) / unit ^ 2 end, { amplitude = peak })
      local found = growing(profile, { n = 32, length = 1e5, symmetry = "spherical" }, 1e-3).initial
      t.near(found.compaction, 2 / 3 * peak, 1e-10)
      t.near(found.q / q, 1, 1e-6)
      t.equal(found.peaks[1].q, found.q)
    end
  end
end)

t.test("the averaged compaction is in the data's own convention, and type II has no q", function()
  local profile = P.curvature(bell, { amplitude = 0.3 * math.exp(1) })
  local exact = 0.9 * (3 / 8 * math.sqrt(math.pi) * 0.8427007929497149 * math.exp(1) - 5 / 4) -- with erf(1)
  local grid = { n = 32, length = 200, symmetry = "spherical" }
  t.near(described(profile).averaged_compaction, exact, 1e-9)
  for _, each in ipairs { profile, P.sum { profile } } do
    local found = growing(each, grid, 0.1).initial
    t.near(found.averaged_compaction, 2 / 3 * exact, 1e-8)
    t.near(found.q, 1, 1e-6)
  end
  t.equal(growing(P.gaussian { amplitude = 1.6 }, grid, 0.1).initial.q, nil)
end)

t.test("a K that cannot be is refused, with the radius", function()
  t.fails("K R² must stay below 1, but is 1.07", P.curvature, bell, { amplitude = 3 })
  t.fails("at R = 1;", P.curvature, bell, { amplitude = 2.72 })
  t.fails("must fall off", P.curvature, function(R) return 0.5 / (1 + R * R) end)
  t.fails("must fall off", P.curvature, function() return -1 end)
  t.fails("must vanish at the centre", P.curvature, function(R) return bell(R) / (2 * R * R) end)
  t.fails("but is nil at R = 1", P.curvature, function() end)
end)

t.test("tables of K and of a spectrum agree with their functions", function()
  for _, unit in ipairs { 1, 1e-6 } do
    for _, family in ipairs(FAMILIES) do
      local function K(R) return 0.5 * family(R / unit, 1) / unit ^ 2 end
      local path = tabulate("R,K", K, 0, 30, 1 / 32, function(s) return s * unit end)
      assert_curve(P.curvature(path).curve, P.curvature(K).curve, unit, 1e-6)
    end
    local function power(k) return bell(2 * math.log(k * unit)) end
    local path = tabulate("k,P", power, -3, 3, 1 / 64, function(s) return math.exp(s) / unit end)
    local function peak_of(spectrum) return P.mean_peak({ spectrum = spectrum, amplitude = 1 }).curve end
    assert_curve(peak_of(path), peak_of(power), unit, 1e-5)
  end
  t.fails("until that has fallen off", P.curvature, tabulate("R,K", bell, 0, 2, 0.1, math.abs))
end)

t.test("a narrow spectrum's mean peak is a sinc", function()
  for _, k0 in ipairs { 1.37, 3e14 } do
    local profile = P.mean_peak { spectrum = function(k) return bell(math.log(k / k0) / 1e-3) end, amplitude = 0.6 }
    for x = 0.5, 12 do t.near(profile.curve(x / k0), 0.6 * math.sin(x) / x, 3e-6) end
    t.near(require("ylem.profile.profile").r_m(profile) * k0, 2.743707, 1e-4)
  end
end)

t.test("broad, broken and cut spectra have their closed forms at every radius", function()
  for _, unit in ipairs { 1, 3e-12 } do
    local function peak_of(f, k_min, k_max)
      local function spectrum(k) return f(k * unit) end
      return P.mean_peak({ spectrum = spectrum, amplitude = 1, k_min = k_min, k_max = k_max }).curve
    end
    local gaussian = P.gaussian { amplitude = 1, sigma = unit }
    assert_curve(peak_of(function(k) return k ^ 3 * bell(k / math.sqrt(2)) end), gaussian.curve, unit, 1e-9)
    assert_curve(peak_of(function(k) return k ^ 3 / (1 + k * k) ^ 3 end), function(r)
      local x = r / unit
      return (1 + x) * math.exp(-x), -x * math.exp(-x) / unit, (x - 1) * math.exp(-x) / unit ^ 2
    end, unit, 1e-9)
    local stepped = peak_of(function(k) return k > 1 and k < 3 and k * k or 0 end)
    assert_curve(peak_of(function(k) return k * k end, 1 / unit, 3 / unit), stepped, unit, 1e-9)
    for power = -1, 6, 0.25 do
      local x = 10 ^ power
      t.near(stepped(x * unit) * x, (math.cos(x) - math.cos(3 * x)) / (4 * x), 1e-9)
    end
  end
end)

t.test("a spectrum that has no mean peak is refused", function()
  local function refused(part, spectrum) t.fails(part, P.mean_peak, { spectrum = spectrum, amplitude = 1 }) end
  refused("Give k_min", bell)
  refused("Give k_max", function(k) return k ^ 4 / (1 + k ^ 5) end)
  refused("is zero", function() return 0 end)
  refused("must be a number ≥ 0", function(k) return -k * bell(k) end)
end)

t.test("a map acts on any profile, and leaves a free width free", function()
  local function square(zeta) return zeta * zeta end
  local wide, narrow = { amplitude = 0.8, sigma = 1e5 }, { amplitude = 0.64, sigma = 1e5 / math.sqrt(2) }
  assert_curve(P.mapped(P.gaussian(wide), square).curve, P.gaussian(narrow).curve, 1e5, 1e-9)
  local free = ylem.initial.horizon_crossing { profile = P.mapped(P.gaussian { amplitude = 0.8 }, square) }
  t.near(free.delta, described(P.gaussian { amplitude = 0.64 }).delta, 1e-10)
  t.near(free.R_c, 1, 1e-10)
  local function squeezed(options)
    return P.ellipsoid { profile = P.gaussian(options), ellipticity = 0.1, long_axis = { 1, 2, 3 } }
  end
  local grid = ylem.grid { n = 16, length = 12 }
  local found = { P.mapped(squeezed(wide), square).build(1e-5, grid, true)(0.3, -0.5, 0.4) }
  for n, value in ipairs { squeezed(narrow).build(1e-5, grid, true)(0.3, -0.5, 0.4) } do
    t.near(found[n], value, 1e-9)
  end
  local sum =
    growing(P.mapped(P.sum { P.gaussian(wide) }, square), { n = 32, length = 100, symmetry = "spherical" }, 0.1)
  t.near(sum.initial.q, free.q, 1e-5)
end)

t.test("a map is followed close to its singularity, and refused at it", function()
  local function logarithmic(zeta) return -math.log(1 - 3 * zeta) / 3 end
  local function gaussian(amplitude) return P.gaussian { amplitude = amplitude, sigma = math.sqrt(0.5) } end
  t.near(select(3, P.mapped(gaussian(0.333), logarithmic).curve(0)), -666, 1e-6)
  t.fails("at r = 0.6", P.mapped, gaussian(0.5), logarithmic)
  t.fails("at r = 0.6", P.mapped, gaussian(0.5), function(zeta) return zeta / (1 - 3 * zeta) end)
end)

t.test("a taper keeps the inside, steepens nothing, and ends flat", function()
  local whole = P.radial(slow)
  local curve = tail.tapered(whole, 40, 68).curve
  t.equal(curve(40), whole.curve(40))
  t.equal(curve(68), curve(1e3))
  for r = 40, 68, 0.5 do
    local _, slope, curvature = curve(r)
    t.below(math.abs(slope), math.abs(select(2, whole.curve(r))) + 1e-15)
    t.near((curve(r + 1e-3) - curve(r - 1e-3)) / 2e-3, slope, 1e-9)
    t.near((select(2, curve(r + 1e-3)) - select(2, curve(r - 1e-3))) / 2e-3, curvature, 1e-9)
  end
end)

t.test("only a spherical grid with room tapers a tail, and its constraints converge", function()
  local profile = P.radial(slow)
  t.fails("too wide", growing, profile, { n = 16, length = 80, symmetry = "octant" })
  t.fails("too wide", growing, profile, { n = 16, length = 39, symmetry = "spherical" })
  local grid = { n = 32, length = 80, symmetry = "spherical" }
  t.equal(growing(P.gaussian { amplitude = 0.5 }, grid, 0.1).initial.tapered_from, nil)
  local crossing = ylem.initial.horizon_crossing { profile = profile }
  t.equal(ylem.simulation({ grid = ylem.grid(grid), initial = crossing }).initial.tapered_from, 40)
  t.converges(function(n)
    local sim = growing(profile, { n = n, length = 80, symmetry = "spherical", stretch = 10 })
    t.equal(sim.initial.tapered_from, 40)
    sim:run { to = 20 }
    local worst = sim:max(function(u) return (u.hamiltonian / (16 * math.pi * u.rho)) ^ 2 end) ^ 0.5
    t.note("n = %d: the constraint is %.2g of the density", n, worst)
    return worst
  end, 100, 200, 1.8, 1e-3)
end)
