-- The release wrote the folder beside this script, with last=12. It was stopped in its second run, with a black hole.
local ylem = require "ylem"

local p = ylem.params { last = 14 }
local sim = ylem.simulation {
  grid = ylem.grid { n = 160, length = 8, symmetry = "spherical", stretch = 6 },
  initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0.9 } },
  slicing = ylem.puncture.slicing(),
  shift = ylem.puncture.shift(),
  output = "lasting",
}
sim:every({ steps = 4 }, ylem.puncture.drain())
sim:every({ time = 2 }, ylem.output.series { mass = function() return sim:horizon() and sim:horizon().mass end })
sim:every({ times = { 12 } }, ylem.output.checkpoint())
local rule = sim:stop_when(ylem.stop.horizon())
local first = sim:run { to = 100 }
rule:remove()
local lapse = sim:at("alpha", 0, 0, 0)
sim:every({ times = { 11, 13 } }, ylem.output.snapshot { fields = { "alpha" }, line = "x", points = 8 })
print(("%s %.4f %.4f %.4f"):format(first.reason, first.t, lapse, sim:run({ to = p.last }).horizon.mass))
