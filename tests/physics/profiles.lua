-- What is measured of a profile does not depend on its unit, its place or the grid's symmetry.
local json = require "ylem.util.json"
local t = require "support"
local ylem = require "ylem"

local P, E = ylem.profile, math.exp(1)

local function report(profile, grid, fit_width)
  local initial = ylem.initial.horizon_crossing { profile = profile, fit_width = fit_width }
  return ylem.simulation({ grid = ylem.grid(grid), initial = initial }).initial
end

local function growing(profile)
  local grid = ylem.grid { n = 64, length = 4000, symmetry = "spherical", stretch = 10 }
  return ylem.simulation({ grid = grid, initial = ylem.initial.growing_mode { profile = profile } }).initial
end

local function assert_same(found, expected, tolerance)
  for _, key in ipairs { "r_m", "R_c", "delta" } do t.near(found[key] / expected[key], 1, tolerance) end
end

---The largest −r ζ′ between two radii, and its place, by brute force.
local function steepest(zeta, low, high)
  local best, place = 0, nil
  for r = low, high, (high - low) / 20000 do
    local value = (zeta(r * (1 - 1e-5)) - zeta(r * (1 + 1e-5))) / 2e-5
    if value > best then
      best, place = value, r
    end
  end
  return place, best
end

local function bell(A, unit, c)
  return function(x, y, z)
    return A * math.exp(-((x / unit - c[1]) ^ 2 + (y / unit - c[2]) ^ 2 + (z / unit - c[3]) ^ 2))
  end
end

t.test("a Gaussian is the same in any unit and at any amplitude, however it is given", function()
  for _, case in ipairs { { 1e-30, 0.8 }, { 3e-8, 1e-20 }, { 7e9, -0.05 }, { 1e30, 0.5 } } do
    local unit, A = unpack(case)
    local half = P.gaussian { amplitude = A / 2, sigma = unit / math.sqrt(2), centre = { 0, 0, unit } }
    local round = P.radial(function(r) return A * math.exp(-(r / unit) ^ 2) end)
    for _, profile in ipairs {
      round,
      P.cartesian(bell(A, unit, { 0, 0, 1.3 })),
      P.sum { half, half },
      P.ellipsoid { profile = round, ellipticity = 0, long_axis = { 0, unit, 0 }, short_axis = { unit, 0, 0 } },
    } do
      local found = report(profile, { n = 16, length = 12, symmetry = "axial" }, true)
      assert_same(found, { r_m = math.exp(-A / E), R_c = 1, delta = 2 * A / E * (2 - 2 * A / E) }, 1e-6)
      t.equal(#found.peaks, 1)
    end
  end
end)

t.test("the other shapes are the same in any unit", function()
  local function shapes(unit)
    local function spectrum(k) return 0.0003 * math.exp(-4 * math.log(k * unit) ^ 2) end
    return {
      P.sum { P.sinc { amplitude = 0.1, width = unit } },
      P.sum { P.exponential { amplitude = 0.05, p = 3, width = unit } },
      P.random_peak { spectrum = spectrum, k_max = 1.5 / unit, height = 0.2, seed = 3 },
    }
  end
  local grid = { n = 8, length = 10 }
  for index, profile in ipairs(shapes(1)) do
    local expected = report(profile, grid, true)
    for _, unit in ipairs { 1e-30, 1e30 } do assert_same(report(shapes(unit)[index], grid, true), expected, 1e-6) end
  end
end)

t.test("a formula that overflows or loses its digits far from its own scale is still measured", function()
  for _, shape in ipairs {
    function(x) return 0.1 * math.exp(x) / (1 + math.exp(x)) ^ 2 end,
    function(x) return 0.1 * (1 - math.cos(x)) / x ^ 2 * math.exp(-x * x / 4) end,
    function(x) return 0.1 * (math.sin(x) - x * math.cos(x)) / x ^ 3 * math.exp(-x * x / 4) end,
  } do
    for _, unit in ipairs { 1e-20, 1, 1e20 } do
      local profile = P.radial(function(r) return shape(r / unit) end)
      local _, s = steepest(shape, 0.5, 4)
      t.near(ylem.initial.horizon_crossing({ profile = profile, fit_width = true }).delta, s * (2 - s), 1e-7)
    end
  end
end)

t.test("r_m is on the wall of the over-density, not of a trough, a ring or a central dip", function()
  local function skewed(A, window)
    return function(r)
      local g = A * math.sin(r / 5) / (r / 5) * math.exp(-(r / 5 / window) ^ 6)
      return g - 0.6 * g * g
    end
  end
  local function hollow(r) return 0.2 * math.exp(-(r / 60) ^ 2) - 0.25 * math.exp(-(r / 30) ^ 4) end
  local function ringed(r) return 0.3 * math.exp(-(r / 20) ^ 2) + 0.1 * math.exp(-((r - 150) / 20) ^ 2) end
  for _, case in ipairs {
    { skewed(0.82, 3 * math.pi), 25 },
    { skewed(0.82, 40), 25 },
    { skewed(1.4, 3 * math.pi), 25 },
    { hollow, 200 },
    { ringed, 100 },
  } do
    local r_m, s = steepest(case[1], 1, case[2])
    local found = growing(P.radial(case[1]))
    t.near(found.r_m / r_m, 1, 1e-3)
    t.near(found.compaction, 2 / 3 * s * (2 - s), 1e-6)
    t.equal(found.peaks[1].compaction, found.compaction)
    t.equal(found.type, s > 1 and "II" or "I")
  end
  t.near(growing(P.sinc { amplitude = -0.1, width = 10 }).r_m, 27.4, 0.2)
  t.equal(#growing(P.gaussian { amplitude = 0, sigma = 10 }).peaks, 0)
end)

t.test("a shell, a void and a peak with rings are one peak on every symmetry", function()
  local function gaussian(A, sigma) return P.gaussian { amplitude = A, sigma = sigma } end
  local function rings(x, y, z)
    local r = 2 * math.sqrt(x * x + y * y + z * z) + 1e-30
    return 0.1 * math.sin(r) / r * math.exp(-(r / 9) ^ 6)
  end
  for _, profile in ipairs {
    P.sum { gaussian(0.3, 1.5), gaussian(-0.2, 0.9) },
    P.sum { gaussian(-0.1, 1.5), gaussian(-0.05, 1) },
    P.cartesian(rings),
  } do
    local expected = report(profile, { n = 16, length = 16, symmetry = "spherical" })
    for _, symmetry in ipairs { "none", "octant", "axial" } do
      local found = report(profile, { n = 8, length = 16, symmetry = symmetry })
      t.equal(#found.peaks, 1)
      assert_same(found, expected, 1e-6)
    end
  end
end)

t.test("peaks on mirrors, edges and corners are listed once, and measured as at the centre", function()
  local function at(...) return P.exponential { amplitude = 0.3, p = 2, width = 1.5, centre = { ... } } end
  local expected = report(at(0, 0, 0), { n = 8, length = 16 })
  for _, parts in ipairs {
    { at(8, 8, 8) },
    { at(0, 8, 0), at(0, 0, 0) },
    { at(0, 0, 4), at(0, 0, -4) },
    { at(4, 4, 8), at(-4, 4, 8), at(4, -4, 8), at(-4, -4, -8) },
  } do
    for _, symmetry in ipairs { "none", "octant" } do
      local found = report(P.sum(parts), { n = 8, length = 16, symmetry = symmetry })
      t.equal(#found.peaks, #parts)
      for _, each in ipairs(found.peaks) do assert_same(each, expected, 1e-6) end
      t.contains(json.encode(found.peaks), '"r_m"')
    end
  end
end)

t.test("a narrow peak on the flank of a wide one keeps its own r_m", function()
  local wide = P.gaussian { amplitude = 0.5, sigma = 40 }
  local narrow = P.gaussian { amplitude = 0.05, sigma = 0.5, centre = { 0, 0, 47.3 } }
  local found = report(P.sum { narrow, wide }, { n = 16, length = 600, symmetry = "axial" })
  t.equal(#found.peaks, 2)
  t.near(found.r_m, 40 * math.sqrt(2), 0.1)
  t.near(found.peaks[2].r_m, 0.5 * math.sqrt(2), 0.02)
end)

t.test("an average over spheres does not depend on the direction of a neighbour", function()
  local function pair(...)
    local neighbour = P.gaussian { amplitude = 0.2, sigma = 0.8, centre = { ... } }
    return report(P.sum { P.gaussian { amplitude = 0.4, sigma = 1 }, neighbour }, { n = 8, length = 20 })
  end
  assert_same(pair(1, 2, 2), pair(3, 0, 0), 1e-6)
end)

t.test("a random field lists its high summits, measured as those of any other field", function()
  local function spectrum(k) return 0.003 * math.exp(-4 * math.log(k) ^ 2) end
  local field, grid = P.random_peak { spectrum = spectrum, k_max = 1.2, height = 0.2, seed = 1 }, { n = 8, length = 16 }
  local found, general = report(field, grid).peaks, report(P.sum { field }, grid).peaks
  t.below(1, #found)
  t.equal(found[1].centre[1], 0)
  for _, each in ipairs(found) do
    local nearest = math.huge
    for _, other in ipairs(general) do
      nearest = math.min(nearest, math.abs(other.r_m - each.r_m) + math.abs(other.delta - each.delta))
    end
    t.below(nearest, 1e-5)
  end
end)

---One to three peaks along a line, as { amplitude, sigma, position }.
local function draw(seed)
  math.randomseed(seed)
  local peaks = {}
  for index = 1, math.random(3) do
    peaks[index] = { 0.15 + 0.15 * math.random(), 0.8 + 0.4 * math.random(), 4 * (index - 2) + math.random() }
  end
  return peaks
end

local function placed(peaks, unit, axis, offset)
  local parts = {}
  for index, each in ipairs(peaks) do
    local centre = { offset[1] * unit, offset[2] * unit, offset[3] * unit }
    centre[axis] = centre[axis] + each[3] * unit
    parts[index] = P.gaussian { amplitude = each[1], sigma = each[2] * unit, centre = centre }
  end
  return P.sum(parts)
end

local function assert_invariant(seed)
  local peaks, origin = draw(seed), { 0, 0, 0 }
  local offset = { 40 * math.random(), 40 * math.random(), 40 * math.random() }
  for _, fit_width in ipairs { false, true } do
    local unit = fit_width and 10 ^ (60 * math.random() - 30) or 1
    local expected = report(placed(peaks, 1, 3, origin), { n = 8, length = 24, symmetry = "axial" }, fit_width)
    local found = report(placed(peaks, unit, math.random(3), offset), { n = 8, length = 24 }, fit_width)
    t.equal(#found.peaks, #expected.peaks)
    for index, each in ipairs(found.peaks) do assert_same(each, expected.peaks[index], 2e-6) end
    assert_same(found, found.peaks[1], 1e-15)
  end
end

t.test("random sums are measured the same when rescaled, moved, turned and put on another symmetry", function()
  for seed = 1, 3 do assert_invariant(seed) end
end)

t.slow("a hundred more random sums are too", function()
  for seed = 4, 103 do assert_invariant(seed) end
end)

t.test("adm refuses a lopsided K in any unit", function()
  local K = { { 0, 1e-20, 0 }, { 0, 0, 0 }, { 0, 0, 0 } }
  t.fails("symmetric", ylem.initial.adm, { K = K })
end)
