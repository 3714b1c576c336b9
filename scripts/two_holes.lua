-- Two over-densities in the full box, each of which forms a black hole in boxes of its own.
-- The defaults take about 30 s.
local ylem = require "ylem"

local p = ylem.params {
  amplitudes = { 1.1, 1.05 }, -- of the two peaks
  widths = { 0.5, 0.45 }, -- their σ
  n = 32, -- root cells along each side
  length = 10, -- of the box
  levels = 3, -- at most
  resolution = 4, -- cells for each length on which the metric bends
  to = 10, -- the latest time
  output = ylem.output.fresh_folder "out/two_holes",
}
local CENTRES = { { -2.2, -1.4, 0 }, { 2.4, 1.8, 0 } }

local peaks = {}
for index, centre in ipairs(CENTRES) do
  peaks[index] = ylem.profile.gaussian { amplitude = p.amplitudes[index], sigma = p.widths[index], centre = centre }
end
local sim = ylem.simulation {
  grid = ylem.grid { n = p.n, length = p.length },
  fluid = ylem.fluid { scheme = "central" },
  initial = ylem.initial.horizon_crossing { profile = ylem.profile.sum(peaks) },
  output = p.output,
}
sim:every({ steps = 2 }, ylem.refine.follow { levels = p.levels, resolution = p.resolution })
sim:every({ time = 1 }, ylem.output.snapshot { plane = "xy", fields = { "alpha", "rho0" } })
sim:every({ seconds = 300 }, ylem.output.checkpoint())
sim:stop_when(function() return sim.steps % 4 == 0 and #sim:horizons() == 2 and "two horizons" end)

local result = sim:run { to = p.to }
print(("%s at t = %.2f, with boxes to level %d"):format(result.reason, result.t, #sim:levels()))
for _, hole in ipairs((sim:horizons())) do
  print(("mass %.4f at (%.2f, %.2f, %.2f)"):format(hole.mass, unpack(hole.centre)))
end
local title = ("The lapse and the boxes at t = %.2f"):format(sim.t)
local picture = sim:plot("alpha", { plane = "xy", boxes = true, title = title, file = p.output .. "/two_holes.png" })
print(picture and "picture: " .. picture or "files: " .. p.output)
