-- Runs each shipped slicing on the gauge bench, tabulates how each fares, and draws its slices. One collapse takes a few
-- seconds, and all the problems about 20. To enter a slicing of your own, add a line to the list below.
local ylem = require "ylem"

local p = ylem.params {
  amplitude = 0.8, -- of the collapse's Gaussian ζ
  symmetry = "spherical", -- of the collapse: none, octant, axial or spherical
  n = 200, -- cells across the collapse's whole box
  stretch = 4, -- how much finer its centre is than a uniform grid
  reference = "far", -- what K is measured against: far, mean or none
  shift = "zero", -- or gamma_driver
  to = 30, -- the collapse's final time
  all = false, -- whether to add a dispersal, a near-critical case, a Schwarzschild hole and a gauge wave
  output = ylem.output.fresh_folder "out/slicings",
}

local against = { reference = p.reference }
local slicings = {
  ylem.slicing.cosmological(against),
  ylem.slicing.harmonic(against),
  ylem.slicing.one_plus_log(against),
  ylem.slicing.shock_avoiding(against),
  { name = "bona_masso f=1/α", rate = ylem.slicing.bona_masso(function(alpha) return 1 / alpha end, against).rate },
  ylem.slicing.geodesic(against),
  ylem.slicing.constant_mean_curvature(),
  ylem.slicing.maximal(),
}

local collapse =
  { name = "collapse", amplitude = p.amplitude, symmetry = p.symmetry, n = p.n, stretch = p.stretch, to = p.to }
print(ylem.study.gauges {
  slicings = slicings,
  shifts = { ylem.shift[p.shift]() },
  problems = p.all and { collapse, "dispersal", "near_critical", "schwarzschild", "gauge_wave" } or { collapse },
  output = p.output,
})
print(("\nThe rows and the pictures are in %s"):format(p.output))
