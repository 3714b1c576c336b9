-- Collapses an ellipsoidal over-density, or with search=true finds its threshold.
-- The default is a cigar on the axial grid, and takes about 10 s; a search takes a few minutes.
-- With three different axes (|prolateness| < ellipticity), use symmetry=octant n=96.
local ylem = require "ylem"

local p = ylem.params {
  amplitude = 0.9, -- of the Gaussian ζ
  ellipticity = 0.05, -- e, as in peak theory
  prolateness = -0.05, -- −e is a cigar, and e a pancake
  symmetry = "axial", -- or octant, or none
  n = 96, -- cells across the whole box
  length = 10, -- of the box, in Hubble radii
  stretch = 5, -- how much finer the centre is than a uniform grid
  search = false, -- look for the threshold amplitude
  bracket = { 0.76, 0.92 }, -- to look in
  tolerance = 0.002, -- of the search
  output = ylem.output.fresh_folder "out/ellipsoid",
}

local function prepare(amplitude, output)
  -- The axial grid turns about z, so the odd axis of a spheroid must lie along it.
  local is_pancake = p.prolateness > 0
  local profile = ylem.profile.ellipsoid {
    profile = ylem.profile.gaussian { amplitude = amplitude },
    ellipticity = p.ellipticity,
    prolateness = p.prolateness,
    long_axis = is_pancake and { 1, 0, 0 } or { 0, 0, 1 },
    short_axis = is_pancake and { 0, 0, 1 } or { 1, 0, 0 },
  }
  local sim = ylem.simulation {
    grid = ylem.grid { n = p.n, length = p.length, symmetry = p.symmetry, stretch = p.stretch },
    initial = ylem.initial.horizon_crossing { profile = profile },
    output = output,
  }
  sim:stop_when(ylem.stop.horizon())
  sim:stop_when(ylem.stop.dispersal())
  sim:stop_when(ylem.stop.coordinate_shock())
  return sim
end

if p.search then
  local low, high = ylem.threshold {
    low = p.bracket[1],
    high = p.bracket[2],
    tolerance = p.tolerance,
    collapses = function(amplitude) return prepare(amplitude):run { to = 100 } end,
  }
  return print(("e = %g, p = %g: %.4f < A_c < %.4f"):format(p.ellipticity, p.prolateness, low, high))
end

local sim = prepare(p.amplitude, p.output)
local function density_map()
  local function decades(u) return math.log10(u.rho0 / u.far.rho0) end
  return {
    data = sim:slice(decades, { plane = "xz", range = { -1, 1 } }),
    title = ("H* t = %.2f"):format(sim.t),
    xlabel = "H* x",
    ylabel = "H* z",
    label = "log₁₀ of ρ₀ over the background",
  }
end

local first = density_map()
local result = sim:run { to = 100 }
print(("%s at t = %.3f"):format(result.reason, result.t))
if result.horizon then
  local around = result.horizon.circumferences
  print(("mass %.4f, polar over equatorial circumference %.4f"):format(result.horizon.mass, around.xz / around.xy))
end
local picture = ylem.plot.panels { file = sim.output .. "/density.png", charts = { first, density_map() } }
print(picture and "picture: " .. picture or "files: " .. sim.output)
