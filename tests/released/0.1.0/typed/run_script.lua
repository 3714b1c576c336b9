-- The release wrote the folder beside this script, with some input at its prompt.
local ylem = require "ylem"

local eta = 1
local sim = ylem.simulation {
  grid = ylem.grid { n = 32, length = 8, symmetry = "spherical" },
  initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0.5 } },
  fields = { clock = function() return eta end },
  output = "typed",
}
sim:every({ times = { 0.5 } }, ylem.pause)
sim:run { to = 1 }
print(("%.6f"):format(sim:max "clock"))
