-- Follows a black hole long after it has formed, as it swallows the radiation around it, and fits the
-- Zel'dovich-Novikov law to find its final mass. The defaults take about 10 s.
-- In 3D, symmetry=octant n=96 stretch=8 to=50 takes 15 minutes on one core.
local ylem = require "ylem"

local p = ylem.params {
  amplitude = 0.8, -- of the Gaussian ζ
  symmetry = "spherical", -- none, octant, axial or spherical
  n = 400, -- cells across the whole box
  length = 8, -- of the box, in Hubble radii
  stretch = 6, -- enough to keep ten cells inside the horizon's radius
  to = 200, -- the final time; the fit needs 100 or more
  output = ylem.output.fresh_folder "out/accretion",
}

local sim = ylem.simulation {
  grid = ylem.grid { n = p.n, length = p.length, symmetry = p.symmetry, stretch = p.stretch },
  initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = p.amplitude } },
  slicing = ylem.puncture.slicing(),
  shift = ylem.puncture.shift(),
  output = p.output,
}

-- dM/dt from the flux of fluid through a round horizon whose coordinate radius grows at `drift`.
local function inflow(radius, drift)
  return sim:at(function(u)
    local R, ruler = u.x * math.sqrt(u.metric[2][2]), math.sqrt(u.metric[1][1])
    local v, share = ruler * u.v[1], 4 * math.pi * R * R * u.rho0
    local ageing = u.lorentz * (u.alpha - v * ruler * (u.beta[1] + drift))
    local infall = u.lorentz * (1 - v) * ylem.d(R, "x") / ruler
    return (1 + sim.fluid.w) * share * ageing * infall / (1 - 2 * share)
  end, radius, 0, 0)
end

-- Adds up that flux, as a check on the horizon's own mass.
local function tally()
  local hole, last = sim:horizon(), sim.memory.tally
  if not hole then return end
  local now = { t = sim.t, radius = hole.radius, mass = hole.mass }
  now.rate = last and inflow(hole.radius, (hole.radius - last.radius) / (sim.t - last.t))
  -- A newborn horizon jumps outwards faster than the steps can follow.
  if last and last.rate and now.rate > 0 and now.rate < 0.05 then
    now.mass = last.mass + (last.rate + now.rate) / 2 * (sim.t - last.t)
  end
  sim.memory.tally = now
end

sim:every({ steps = 4 }, ylem.puncture.drain())
sim:every({ steps = 4 }, tally)
sim:every(
  { steps = 20 },
  ylem.output.series {
    { "mass", function() return sim:horizon() and sim:horizon().mass end },
    { "mass_from_flux", function() return sim.memory.tally and sim.memory.tally.mass end },
    { "radius", function() return sim:horizon() and sim:horizon().radius end },
  }
)
sim:every({ seconds = 600 }, ylem.output.checkpoint())

local result = sim:run { to = p.to }
if not result.horizon then error(("there is no black hole at t = %g"):format(result.t)) end
print(("mass at t = %g: %.5f; from the flux: %.5f"):format(result.t, result.horizon.mass, sim.memory.tally.mass))

-- dM/dt = 4π F (2M)² ρ̄ gives 1/M = 1/M_final + 3F H, with H = 1/(1 + 2t). It holds at late times.
local series, late = ylem.output.read_series(sim.output .. "/series.csv"), { t = {}, H = {}, inverse = {} }
for row, t in ipairs(series.t) do
  if t > p.to / 3 and series.mass[row] > 0 then
    table.insert(late.t, t)
    table.insert(late.H, 1 / (1 + 2 * t))
    table.insert(late.inverse, 1 / series.mass[row])
  end
end
local fit, fitted = ylem.fit_line(late.H, late.inverse), {}
for index, H in ipairs(late.H) do fitted[index] = 1 / (fit.intercept + fit.slope * H) end
print(("final mass %.4f, accretion efficiency F = %.2f"):format(1 / fit.intercept, fit.slope / 3))

local picture = ylem.plot.lines {
  file = sim.output .. "/mass.png",
  title = ("A = %g: final mass %.4f / H*"):format(p.amplitude, 1 / fit.intercept),
  curves = {
    { x = series.t, y = series.mass, label = "apparent horizon", width = 2 },
    { x = series.t, y = series.mass_from_flux, label = "flux of fluid", style = "dashed" },
    { x = late.t, y = fitted, label = "Zel'dovich-Novikov fit", style = "dashed", colour = "#000000" },
  },
  xlabel = "H* t",
  ylabel = "H* M",
  legend = "bottom right",
}
print(picture and "picture: " .. picture or "files: " .. sim.output)
