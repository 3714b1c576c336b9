-- Studies find published thresholds and masses with no knobs, and their error bars are honest.
local json = require "ylem.util.json"
local t = require "support"
local ylem = require "ylem"

local function gaussian(amplitude) return ylem.profile.gaussian { amplitude = amplitude } end

local function exponential(q)
  return function(delta)
    return ylem.profile.curvature(function(R) return 1.5 * delta * math.exp((1 - R ^ (2 * q)) / q) end)
  end
end

local function polynomial(q)
  return function(delta)
    return ylem.profile.curvature(function(R) return 1.5 * delta * (1 + 1 / q) / (1 + R ^ (2 * q + 2) / q) end)
  end
end

local function long_tail(amplitude)
  return ylem.profile.radial(function(r) return amplitude * (1 + r * r / 30) ^ -0.3 end)
end

local function sharp(amplitude) return ylem.profile.exponential { amplitude = amplitude, p = 5 } end

t.test(
  "a Gaussian K(R) collapses above 0.497, whatever the unit of its amplitude, and the study writes that down",
  function()
    local output = t.folder() .. "/out"
    local function in_percent(amplitude) return exponential(1)(amplitude / 100) end
    local found = ylem.study.threshold { profile = in_percent, tolerance = 0.2, output = output }
    t.near(found.amplitude, 49.7, found.error + 0.05)
    t.near(found.compaction, found.amplitude / 100, 1e-6)
    t.below(found.error, 0.2)
    local shares, saved = found.shares, json.decode((t.read(output .. "/threshold.json")))
    t.near(found.error, shares.spacing + shares.step + shares.epsilon + shares.box + shares.bracket, 1e-12)
    t.equal(saved.settings.n, found.settings.n)
    t.contains(saved.conventions.compaction, "comoving")
    t.equal(ylem.output.read_series(output .. "/threshold.csv").amplitude[1], found.amplitude)
    t.contains(t.read(output .. "/threshold.png"), "PNG")
  end
)

t.test("a family that never collapses, always does, or is not monotonic says so", function()
  local function refused(part, profile, low, high)
    t.fails(part, ylem.study.threshold, { profile = profile, tolerance = 0.01, low = low, high = high })
  end
  refused("never collapses", function(amplitude) return gaussian(0.3 * math.tanh(amplitude)) end)
  refused("always collapses", function(amplitude) return gaussian(1.2 + amplitude ^ 2 / (10 + 10 * amplitude ^ 2)) end)
  refused("not monotonic", function(amplitude) return gaussian(1.2 * math.sin(amplitude)) end, 0.3, 3)
  refused("not monotonic", function(amplitude) return gaussian(1.3 - amplitude) end, 0.1, 1)
end)

t.slow("a tolerance that its grid cannot reach is named", function()
  local found = ylem.study.threshold {
    profile = gaussian,
    data = "horizon_crossing",
    tolerance = 1e-4,
    grid = { n = 72, length = 8, stretch = 6 },
  }
  t.contains(found.doubts[1], "short of the tolerance")
  t.near(found.amplitude, 0.77729, found.error)
end)

t.test("the Gaussian of amplitude 0.85 ends with 1.08 horizon masses", function()
  local output = t.folder() .. "/out"
  local hole = ylem.study.mass { profile = gaussian(0.85), tolerance = 0.03, output = output }
  t.near(hole.mass, 1.08, hole.error)
  t.below(hole.error, 0.03 * hole.mass)
  t.equal(hole.type .. hole.horizon_type, "IA")
  t.equal(ylem.output.read_series(output .. "/history.csv").mass[1], hole.formation_mass)
  t.fails("disperses", ylem.study.mass, { profile = gaussian(0.3) })
end)

t.slow("amplitudes 1.45 and 2 are of types II-A and II-B", function()
  for amplitude, kind in pairs { [1.45] = "IIA", [2] = "IIB" } do
    local hole = ylem.study.mass { profile = gaussian(amplitude), tolerance = 0.05 }
    t.equal(hole.type .. hole.horizon_type, kind)
  end
end)

t.slow("both families agree with the fit of Escrivà, Germani and Sheth", function()
  for q, published in pairs { [0.3] = 0.439, [1] = 0.489, [3] = 0.553, [10] = 0.615, [30] = 0.646 } do
    for _, family in ipairs { exponential, polynomial } do
      t.near(ylem.study.threshold({ profile = family(q), tolerance = 1e-3 }).amplitude / published, 1, 0.025)
    end
  end
end)

t.slow("the amplitudes that one slicing leaves undecided are decided", function()
  for _, case in ipairs { { sharp, 1 / 3, 0.484 }, { gaussian, 1, 0.9675 }, { long_tail, 1 / 3, 1.3 } } do
    local fluid, slicing = ylem.fluid { w = case[2] }, ylem.slicing.cosmological()
    local found = ylem.study.threshold { profile = case[1], fluid = fluid, slicing = slicing, tolerance = 2e-3 }
    t.note("threshold %.5f ± %.5f, beside %g", found.amplitude, found.error, case[3])
    t.below(found.error, math.abs(found.amplitude - case[3]))
  end
end)

-- The threshold with the spacing, the steps and ε halved, and the box doubled.
local function twice_as_fine(options, found)
  local Problem, settings = require "ylem.study.problem", require "ylem.study.settings"
  local problem = Problem.new { data = options.data or "growing_mode", symmetry = "spherical", fluid = options.fluid }
  local hunt = require("ylem.study.hunt").new(problem, require("ylem.study.family").new(options.profile))
  local used = found.settings
  problem.grid = { n = used.n, length = used.length * (used.epsilon or 1), stretch = used.stretch }
  local chosen = { epsilon = used.epsilon or 1, cfl = used.cfl, early_step = used.early_step, levels = 0 }
  local same = settings.final(problem, chosen)
  local finer = settings.scaled(same, { core = 0.5, growth = 0.5, reach = 2, epsilon = 0.5, early_step = 0.5 })
  local bracket = hunt:relocate(finer, found.amplitude, found.error, found.error / 15)
  return (bracket.low + bracket.high) / 2
end

t.slow("the error bar covers a run that is twice as fine, for ten families", function()
  local function skewed(amplitude)
    return ylem.profile.mapped(gaussian(amplitude), function(zeta) return zeta + 0.6 * zeta ^ 2 end)
  end
  local ratios = {}
  for index, options in ipairs {
    { profile = gaussian },
    { profile = gaussian, data = "horizon_crossing" },
    { profile = gaussian, fluid = ylem.fluid { w = 0.2 } },
    { profile = gaussian, fluid = ylem.fluid { w = 0.5 } },
    { profile = exponential(0.5) },
    { profile = exponential(3) },
    { profile = polynomial(1) },
    { profile = long_tail },
    { profile = skewed },
    { profile = function(amplitude) return ylem.profile.sinc { amplitude = amplitude } end },
  } do
    options.tolerance = 1e-3
    local found = ylem.study.threshold(options)
    ratios[index] = found.error / math.abs(twice_as_fine(options, found) - found.amplitude)
    t.note(
      "family %d: %.6f ± %.1e, which is %.1f times the change",
      index,
      found.amplitude,
      found.error,
      ratios[index]
    )
  end
  table.sort(ratios)
  t.below(1, ratios[1])
  -- The middle of a bracket can be right by luck, which makes single ratios large.
  t.below(ratios[#ratios / 2 + 1], 10)
end)

t.slow("the masses give the critical exponent", function()
  local critical, gaps, masses = ylem.study.threshold({ profile = gaussian, tolerance = 1e-6 }).amplitude, {}, {}
  for index, gap in ipairs { 3e-4, 1e-4, 3e-5, 1e-5 } do
    local hole = ylem.study.mass { profile = gaussian(critical + gap) }
    t.note("at %g: %.5f ± %.5f", gap, hole.mass, hole.error)
    gaps[index], masses[index] = math.log(gap), math.log(hole.mass)
  end
  t.note("exponent %.4f", ylem.fit_line(gaps, masses).slope)
  t.near(ylem.fit_line(gaps, masses).slope / 0.3558, 1, 0.01)
end)

t.test(
  "where boxes are cheaper than a finer grid, a study's runs have them, and agree with the spherical ones",
  function()
    local Problem, settings = require "ylem.study.problem", require "ylem.study.settings"
    local profile, found = ylem.profile.gaussian { amplitude = 0.8 }, {}
    for _, symmetry in ipairs { "spherical", "axial", "octant" } do
      local problem = Problem.new { data = "horizon_crossing", symmetry = symmetry }
      local chosen = settings.coarsened(settings.choose(problem, profile, 1e-3), 2.25)
      local sim = problem:simulation(profile, chosen, {})
      t.equal(#sim:levels() > 0, symmetry == "octant")
      sim:run { to = 0.5 }
      found[symmetry] = sim:at("rho0", 0, 0, 0)
    end
    t.near(found.axial / found.spherical, 1, 1e-3)
    t.near(found.octant / found.spherical, 1, 1e-3)
  end
)
