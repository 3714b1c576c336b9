-- An over-density in the radiation era: does it collapse into a black hole?
-- Units are G = c = H = 1 at the start. `ylem THIS_FILE --help` lists the parameters, and
-- `ylem -i THIS_FILE` opens a prompt afterwards, where help() explains every name.
local ylem = require "ylem"

local p = ylem.params {
  amplitude = 0.8, -- of the curvature perturbation
  symmetry = "spherical", -- or "axial", "octant", "none": the same box, at a rising cost
  n = 200, -- cells across the whole box; 64 is enough to start with in 3D
  output = ylem.output.fresh_folder "out/starter", -- where the files go
}

-- Any function of r will do too: ylem.profile.radial(function(r) return ... end)
local profile = ylem.profile.gaussian { amplitude = p.amplitude }

local sim = ylem.simulation {
  grid = ylem.grid { n = p.n, length = 8, symmetry = p.symmetry, stretch = 4 },
  fluid = ylem.fluid { w = 1 / 3 },
  initial = ylem.initial.horizon_crossing { profile = profile },
  -- The rate of change of the lapse. Change the formula, or try ylem.slicing.one_plus_log().
  slicing = function(u) return -u.alpha * (u.K - u.far.K) / 3 end,
  output = p.output,
}
print(sim.initial)

-- What to write, and how often.
sim:every({ time = 0.1 }, ylem.output.series { lapse = function() return sim:at("alpha", 0, 0, 0) end })
sim:every({ time = 2 }, ylem.output.snapshot { fields = { "alpha", "rho", "K" } })
sim:every({ seconds = 600 }, ylem.output.checkpoint()) -- for ylem --resume

-- When to stop.
sim:stop_when(ylem.stop.horizon())
sim:stop_when(ylem.stop.dispersal())
sim:stop_when(ylem.stop.coordinate_shock())

local result = sim:run { to = 30 }
print(("%s at t = %.4g"):format(result.reason, result.t))
if result.horizon then print(("black hole mass: %.4f"):format(result.horizon.mass)) end
ylem.plot.series(sim.output .. "/series.csv", { file = sim.output .. "/lapse.png" })
print("The files are in " .. sim.output)
