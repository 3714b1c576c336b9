-- Follows a black hole long after it has formed, as it swallows the radiation around it, and finds its final mass.
-- The defaults take about 15 s. In 3D, symmetry=octant n=96 stretch=8 to=50 takes most of an hour.
local ylem = require "ylem"

local p = ylem.params {
  amplitude = 0.8, -- of the Gaussian ζ
  symmetry = "spherical", -- none, octant, axial or spherical
  n = 400, -- cells across the whole box
  length = 8, -- of the box, in Hubble radii
  stretch = 6, -- enough to keep ten cells inside the horizon's radius
  to = 200, -- the final time
  output = ylem.output.fresh_folder "out/accretion",
}

local hole = ylem.study.mass {
  profile = ylem.profile.gaussian { amplitude = p.amplitude },
  data = "horizon_crossing",
  symmetry = p.symmetry,
  grid = { n = p.n, length = p.length, stretch = p.stretch },
  to = p.to,
  output = p.output,
}
local history, unit = hole.history, hole.horizon_mass
print(hole)
print(("mass at t = %g: %.5f"):format(p.to, history.mass[#history.mass] * unit))
print(("final mass %.4f ± %.4f"):format(hole.mass * unit, hole.error * unit))
print("picture: " .. p.output .. "/mass.png")
