-- Measures the exponent γ of critical collapse on both sides of the threshold A_c. For radiation it is
-- 0.3558. Above A_c the black hole's mass goes as (A − A_c)^γ; below it, the highest density that the
-- centre reaches goes as (A_c − A)^−2γ. The defaults take about a minute.
local ylem = require "ylem"

local p = ylem.params {
  n = 300, -- cells across the box
  stretch = 30, -- the smallest black hole must span several cells
  low = 0.7772, -- an amplitude that disperses
  high = 0.7774, -- one that collapses
  nearest = 2e-6, -- the smallest |A − A_c|; A_c is found thirty times more closely
  farthest = 2e-4, -- the largest
  points = 6, -- on each side
  output = ylem.output.fresh_folder "out/critical_scaling",
}

local function outcome_at(amplitude, steps_per_search)
  local sim = ylem.simulation {
    grid = ylem.grid { n = p.n, length = 8, symmetry = "spherical", stretch = p.stretch },
    initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = amplitude } },
  }
  local density = 0
  sim:every({ steps = 1 }, function() density = math.max(density, sim:at("rho0", 0, 0, 0)) end)
  sim:stop_when(ylem.stop.horizon { every = steps_per_search })
  sim:stop_when(ylem.stop.dispersal())
  sim:stop_when(ylem.stop.coordinate_shock())
  local result = sim:run { to = 100, progress = false }
  result.density, result.sim = density, sim
  return result
end

-- The mass of the first horizon depends on the slicing, which has a scale of its own. So take the mass at
-- the same stage of each collapse: when 8πR²ρ₀ on the horizon has fallen to STAGE.
local STAGE = 0.25
local function mass_of(sim)
  local before
  while true do
    local hole = assert(sim:horizon())
    local now = { mass = hole.mass, stage = 2 * hole.area * sim:at("rho0", hole.radius, 0, 0) }
    if now.stage < STAGE then
      assert(before, "the horizon was found too late; raise n")
      return now.mass + (before.mass - now.mass) * (STAGE - now.stage) / (before.stage - now.stage)
    end
    before = now
    sim:step()
  end
end

local low, high = ylem.threshold { low = p.low, high = p.high, tolerance = p.nearest / 30, collapses = outcome_at }
local threshold = (low + high) / 2
print(("A_c = %.8f\n%12s %14s %14s"):format(threshold, "|A − A_c|", "mass above", "density below"))

local gaps, masses, densities = {}, {}, {}
for index = 1, p.points do
  local gap = p.nearest * (p.farthest / p.nearest) ^ ((index - 1) / (p.points - 1))
  local above, below = outcome_at(threshold + gap, 1), outcome_at(threshold - gap)
  if above.reason ~= "horizon" or below.reason ~= "dispersal" then
    error(("at A_c ± %g the runs ended in %s and %s; raise n"):format(gap, above.reason, below.reason))
  end
  gaps[index], masses[index], densities[index] = gap, mass_of(above.sim), below.density
  print(("%10.3g %14.6g %14.6g"):format(gap, masses[index], densities[index]))
end

local function logarithms(values)
  local list = {}
  for index, value in ipairs(values) do list[index] = math.log(value) end
  return list
end

-- Prints the exponent, and returns a chart. `power` is that of the values, in units of γ.
local function power_law(name, values, power, xlabel, ylabel)
  local fit, line = ylem.fit_line(logarithms(gaps), logarithms(values)), {}
  local exponent = ("γ = %.4f ± %.4f"):format(fit.slope / power, fit.slope_error / math.abs(power))
  print(("from the %s: %s"):format(name, exponent))
  for index, gap in ipairs(gaps) do line[index] = math.exp(fit.intercept) * gap ^ fit.slope end
  local curves = { { x = gaps, y = line, label = exponent }, { x = gaps, y = values, style = "points", width = 2 } }
  return { curves = curves, log = "xy", xlabel = xlabel, ylabel = ylabel, legend = power > 0 and "top left" or nil }
end

local picture = ylem.plot.panels {
  file = p.output .. "/scaling.png",
  charts = {
    power_law("mass", masses, 1, "A − A_c", "horizon mass, H* M"),
    power_law("density", densities, -2, "A_c − A", "highest central density, ρ₀ / H*²"),
  },
}
if picture then print("picture: " .. picture) end
