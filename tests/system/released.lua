-- What was written for a release, and by it, works today. tests/system/scripts.lua runs its scripts.
local t = require "support"
local ylem = require "ylem"

local KEPT = t.root .. "/tests/released/0.1.0"

local function copy()
  local folder = t.folder()
  t.succeeds(("cp -r %s/. %s"):format(t.quote(KEPT), folder))
  return folder
end

t.test("the C example of 0.1.0, built with its own header, runs on today's library", function()
  local library = t.quote(t.root .. "/build/engine")
  local command = "cd %s && cc -I. universe.c -L%s -lylem -lm -o universe && LD_LIBRARY_PATH=%s ./universe"
  t.equal(t.succeeds(command:format(copy(), library, library)), "a = 3.0000\n")
end)

t.test("a run of 0.1.0 with a black hole resumes, twice", function()
  local folder = copy()
  t.write(folder .. "/lasting.lua", (t.read(folder .. "/lasting.lua"):gsub("{ 12 }", "{ 12, 13 }")))
  for _, last in ipairs { 13, 14 } do
    local output = t.succeeds(t.command(folder, "--resume lasting.lua last=" .. last))
    t.contains(output, "resuming at t = " .. last - 1)
    t.contains(output, "horizon 8.0741 0.0435 ")
  end
  local series = ylem.output.read_series(folder .. "/lasting/series.csv")
  t.equal(#series.t, 8)
  t.near(series.mass[8], 0.5469, 1e-3) -- as the release itself goes on to find
  t.contains(t.read(folder .. "/lasting/snapshot.xdmf"), "snapshot_0001.h5")
end)

t.test(
  "a prompt's log of 0.1.0 replays",
  function() t.contains(t.succeeds(t.command(copy(), "--quiet typed/replay.lua")), "2.000000") end
)

t.test("a script's own fields may have names that are built in today", function()
  local sim = t.collapse { fields = { pressure = { rate = 1 }, delta_w = { rate = 2 }, focusing = { rate = 0 } } }
  sim:run { to = 0.5 }
  t.near(sim:max "pressure" + sim:max "delta_w", 1.5, 1e-12)
end)
