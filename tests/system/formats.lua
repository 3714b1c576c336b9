-- Files of every released format version must open for ever.
local t = require "support"
local ylem = require "ylem"

local KEPT = t.root .. "/tests/formats/"

for version = 1, 3 do
  local boxes = version >= 3 and " boxes=true" or ""
  t.test(("a checkpoint of version %d loads whole"):format(version), function()
    local grid = ylem.grid { n = { 4, 6, 8 }, length = 8, symmetry = "octant" }
    local shift = ylem.shift.gamma_driver { order = 2 }
    local sim = ylem.simulation { grid = grid, initial = ylem.initial.adm { rho0 = 1 }, shift = shift }
    sim:restore(KEPT .. version .. "/checkpoint_000001.h5")
    t.equal(sim.t, 0.25)
    t.equal(sim.memory.note, "kept")
    t.equal(#sim:levels(), version >= 3 and 1 or 0)
    t.near(sim:mean "K", ylem.output.read_series(KEPT .. version .. "/series.csv").K[2], 1e-14)
    t.below(1e-6, sim:rms "B")
  end)

  t.test(("an output folder of version %d resumes"):format(version), function()
    local folder, script = t.folder(), t.quote(KEPT .. "write.lua")
    t.succeeds(("cp -r %s %s/out"):format(t.quote(KEPT .. version), folder))
    local resumed = t.succeeds(t.command(folder, "--resume " .. script .. boxes .. " to=0.5"))
    t.contains(resumed, "resuming at t = 0.25")
    local unbroken = t.succeeds(t.command(t.folder(), script .. boxes .. " to=0.5"))
    t.near(tonumber(resumed:match "(%S+)\n$"), tonumber(unbroken:match "(%S+)\n$"), 1e-6)
  end)
end

t.test("a snapshot of version 1 holds its checkpoint's fields, and today's have all that it has", function()
  local folder = t.folder()
  t.succeeds(t.command(folder, t.quote(KEPT .. "write.lua")))
  t.python("old_snapshot.py", KEPT .. "1", folder .. "/out")
end)
