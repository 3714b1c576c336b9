-- The run whose files are kept here, in a folder for each format version. Those are never rewritten:
-- a new version gets a new folder. Usage: ylem write.lua output=FOLDER
local ylem = require "ylem"

local p = ylem.params { output = "out", to = 0.25, boxes = false } -- from version 3 on, boxes=true
local refine = p.boxes and { { size = { 8, 5, 4 } } } or nil
local sim = ylem.simulation {
  grid = ylem.grid { n = { 4, 6, 8 }, length = 8, symmetry = "octant", refine = refine },
  initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0.3, sigma = 0.8 } },
  shift = ylem.shift.gamma_driver { order = 2 },
  output = p.output,
}
sim.memory.note = "kept"
sim:every({ time = 0.25 }, ylem.output.series { K = function() return sim:mean "K" end })
sim:every({ times = { 0.25 } }, ylem.output.snapshot { fields = { "K", "B" } })
sim:every({ times = { 0.25 } }, ylem.output.checkpoint())
sim:run { to = p.to }
print(("%.12f"):format(sim:mean "K"))
