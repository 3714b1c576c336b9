-- Follows one over-density from horizon crossing until it forms a black hole or disperses.
-- The defaults are the paper's case A, and take 10 to 15 s. amplitude=0.7 is its case B.
local ylem = require "ylem"

local p = ylem.params {
  amplitude = 0.8, -- of the Gaussian ζ
  n = 64, -- cells across the whole box
  length = 8, -- of the box, in Hubble radii
  stretch = 4, -- how much finer the centre is than a uniform grid
  symmetry = "octant", -- none, octant, axial or spherical
  scheme = "shock_capturing", -- or central, the paper's
  order = 4, -- of the differences: 4 or 6
  to = 20, -- give up at this time
  after = 0, -- go on for this long once there is a horizon
  wall_time = 86400, -- seconds, after which it saves a checkpoint for --resume and stops
  output = ylem.output.fresh_folder "out/collapse",
}

local sim = ylem.simulation {
  grid = ylem.grid { n = p.n, length = p.length, symmetry = p.symmetry, stretch = p.stretch },
  fluid = ylem.fluid { w = 1 / 3, scheme = p.scheme },
  initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = p.amplitude } },
  slicing = function(u) return -u.alpha * (u.K - u.far.K) / 3 end,
  order = p.order,
  output = p.output,
}
print(sim.initial)

local function at_centre(field)
  return function() return sim:at(field, 0, 0, 0) end
end
local centre = { alpha = at_centre "alpha", rho0 = at_centre "rho0", density_contrast = at_centre "density_contrast" }
sim:every({ steps = 2 }, ylem.output.series(centre))
sim:every({ time = 2 }, ylem.output.snapshot { fields = { "alpha", "rho", "K" } })
sim:every({ seconds = 600 }, ylem.output.checkpoint())

sim:stop_when(ylem.stop.horizon { after = p.after })
sim:stop_when(ylem.stop.dispersal())
sim:stop_when(ylem.stop.coordinate_shock())
sim:stop_when(ylem.stop.wall_time(p.wall_time))

local result = sim:run { to = p.to }
local verdict = ("%s at t = %.3f"):format(result.reason, result.t)
if result.horizon then
  verdict = verdict .. (": mass %.4f, radius %.4f"):format(result.horizon.mass, result.horizon.radius)
end
print(("%s (%d steps)"):format(verdict, result.steps))

local series, radii, T = ylem.output.read_series(sim.output .. "/series.csv"), {}, "H* t"
for index = 1, 200 do radii[index] = math.min(1, p.length / 2) * (0.04 + 0.96 * index / 200) end
local picture = ylem.plot.panels {
  file = sim.output .. "/summary.png",
  title = ("A = %g, δ = %.3f: %s"):format(p.amplitude, sim.initial.delta, verdict),
  charts = {
    { curves = { { x = series.t, y = series.alpha } }, xlabel = T, ylabel = "lapse α at the centre" },
    { curves = { { x = series.t, y = series.density_contrast } }, xlabel = T, ylabel = "Δρ/ρ at the centre" },
    {
      data = sim:slice("alpha", { range = { -1.5, 1.5 } }),
      xlabel = "H* x",
      ylabel = "H* y",
      label = "α",
    },
    {
      curves = {
        { x = radii, y = sim:expansion(radii) },
        { x = { 0, radii[#radii] }, y = { 0, 0 }, style = "dashed", colour = "#999999" },
      },
      xlabel = "H* r",
      ylabel = "expansion Θ/H*",
    },
  },
}
print(picture and "picture: " .. picture or "files: " .. sim.output)
