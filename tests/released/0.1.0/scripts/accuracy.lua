-- Measures the time to a given accuracy: case A in the octant, against a fine spherical run.
-- The error is the worst of the central ρ₀ at five times. The defaults take about 2 minutes.
local ylem = require "ylem"

local p = ylem.params {
  n = { 48, 64, 80 }, -- cells across the whole box
  order = { 4, 6 }, -- of the differences
  scheme = "central", -- or shock_capturing
  stretch = 4, -- how much finer the centre is than a uniform grid
  cfl = 0.5, -- the cells that the fastest signal crosses in a step
  dissipation = 0.1, -- the Kreiss-Oliger strength
  to = 10, -- the last of the five times
}

local function central_densities(options)
  options.initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0.8 } }
  local sim, densities = ylem.simulation(options), {}
  for index = 1, 5 do
    sim:run { to = p.to * index / 5, progress = false }
    densities[index] = sim:at("rho0", 0, 0, 0)
  end
  return densities, sim.steps
end

local exact = central_densities { grid = ylem.grid { n = 600, length = 8, symmetry = "spherical", stretch = 4 } }

print "order     n  steps  seconds     error"
for _, order in ipairs(p.order) do
  for _, n in ipairs(p.n) do
    local started, worst = ylem.clock(), 0
    local densities, steps = central_densities {
      grid = ylem.grid { n = n, length = 8, symmetry = "octant", stretch = p.stretch },
      fluid = ylem.fluid { scheme = p.scheme },
      order = order,
      cfl = p.cfl,
      dissipation = p.dissipation,
    }
    for index, density in ipairs(densities) do worst = math.max(worst, math.abs(density / exact[index] - 1)) end
    print(("%5d %5d %6d %8.1f %8.3f%%"):format(order, n, steps, ylem.clock() - started, 100 * worst))
  end
end
