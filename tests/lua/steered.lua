-- Random steered scripts, each killed at a random moment and resumed.
local t = require "support"

local steered = {}

-- What a hook may do. $ is a random number from 0 to 1, and @ a small whole one.
local DEEDS = {
  "sim:set_slicing(ylem.slicing.one_plus_log())",
  "local gain = 0.3 + $ + count / 100 sim:set_slicing(function(u) return -gain * eta * u.alpha * (u.K - u.far.K) end)",
  "sim:set_slicing { lapse = function(u) return (u.far.W / u.W) ^ (0.2 * $) end }",
  "sim:set_shift(ylem.shift.gamma_driver { order = 2, strength = 0.1 + 0.2 * $ })",
  "sim:set_shift(ylem.puncture.shift())",
  "sim:set_shift(ylem.shift.zero())",
  'sim:set("rho", function(u) return u.rho * (1 + 0.01 * $) end)',
  "eta = 0.5 + $",
  'count = count + 1 rows[#rows + 1] = sim:mean "K"',
  "total = (total or 0) + math.random()",
  'sim.memory.sum = (sim.memory.sum or 0) + sim:at("alpha", 0.1, 0, 0)',
  [[if #added < 4 then local born = sim.t
    added[#added + 1] = sim:every({ steps = @ }, function() count = count + born end) end]],
  "if added[1] then table.remove(added, 1):remove() end",
  [[if #added < 4 then local last = sim.steps + 4 * @
    added[#added + 1] = sim:stop_when(function() return sim.steps == last and "mine" end) end]],
  [[extra = extra or
    sim:every({ steps = @ }, ylem.output.series({ K = function() return sim:min "K" end }, { name = "extra" }))]],
  "box = box or sim:refine { size = 4.5, level = 1 } pcall(box.move, box, { size = 3.5 + 2 * $ + count % 2 })",
  "if sim.boxes[1] then sim.boxes[1]:remove() box = nil else sim:refine { size = 5, level = 1 } end",
  "policy = policy or sim:every({ steps = @ }, ylem.refine.follow { levels = 1, resolution = 2 + 4 * $ })",
  "mark = sim:mark()",
  "mark = mark or sim:mark()",
  'other:step() rows[#rows + 1] = other:max "K"',
}
-- And what the script may do between runs, besides.
local MOVES =
  { "if mark then sim:rewind(mark) end", "sim:step(@)", "count = count + sim.steps + (sim.memory.sum or 0)" }
local CADENCES = { "{ steps = 1 + @ }", "{ time = 0.05 + 0.2 * $ }", "{ times = { 0.6 * $ } }" }

local START = [[
local function new(output)
  return ylem.simulation { grid = ylem.grid(GRID), output = output,
    initial = ylem.initial.horizon_crossing {
      profile = ylem.profile.gaussian { amplitude = 0.2 + 0.3 * $, sigma = 0.9 } } }
end
local turns, last_turn = 0, tonumber(os.getenv "DIE_AT" or "")
require("ylem.sim.events").on("stepped", function()
  turns = turns + 1
  if turns ~= last_turn then return end
  local stat = io.open "/proc/self/stat"
  if os.getenv "SIGNAL" == "KILL" then os.exit(9) end
  os.execute("kill -USR1 " .. stat:read "*n")
end)
local function point()
local sim, other = new(ylem.output.fresh_folder "out"), new()
local eta, count, rows, added, mark, extra, box, policy = 1, 0, {}, {}
sim:set_slicing(function(u) return -eta * u.alpha * (u.K - u.far.K) end)
sim:every({ steps = 1 + @ }, ylem.output.checkpoint())
sim:every({ steps = @ }, ylem.output.series {
  count = function() return count end, rms = function() return sim:rms "K" end })
sim:every({ time = 0.3 }, ylem.output.snapshot { fields = { "alpha" } })
sim:stop_when(ylem.stop.dispersal())
]]
local FINISH = [[
sim:checkpoint(sim.output .. "/final.h5")
print("result", ("%a %a %d %a"):format(count, total or 0, #rows, rows[#rows] or 0), sim.steps, #sim.hooks, #sim.rules)
end
]]

local function any(list) return list[math.random(#list)] end

local function script(grid)
  local lines = { (START:gsub("GRID", grid)) }
  for _ = 1, math.random(0, 5) do
    lines[#lines + 1] = ("sim:every(%s, function() %s end)"):format(any(CADENCES), any(DEEDS))
  end
  for _ = 1, math.random(3) do
    lines[#lines + 1] =
      'do local r = sim:run { to = sim.t + 0.2 + 0.4 * $ } print("result", r.reason, r.t, r.steps) end'
    lines[#lines + 1] = any(math.random() < 0.6 and MOVES or DEEDS)
  end
  local source = table.concat(lines, "\n")
    .. "\n"
    .. FINISH
    .. ("point()\n"):rep(math.random(2))
    .. 'print("turns", turns)'
  source = source:gsub("%$", function() return ("%.3f"):format(math.random()) end)
  return (source:gsub("@", function() return math.random(3) end))
end

local function results(output)
  return (output:gsub("[^\n]*\n", function(line) return not line:find "^result" and "" or nil end))
end

local function texts(folder)
  return t.succeeds(
    ("cd %s && find . -type f | grep -v '/checkpoint_\\|%s' | sort | xargs sha256sum"):format(folder, "h5$")
  )
end

-- `launch(folder, arguments, environment)` gives the command for each broken attempt.
function steered.check(seed, grid, launch, compare_hdf5)
  math.randomseed(seed)
  local source = script(grid)
  local unbroken, folder = t.script(source), t.script(source)
  local expected = t.succeeds(t.command(unbroken, "--quiet run.lua"))
  local turns = tonumber(expected:match "turns\t(%d+)")
  for _ = 1, math.random() < 0.4 and 2 or 1 do
    local environment = ("DIE_AT=%d SIGNAL=%s"):format(math.random(turns), any { "KILL", "KILL", "USR1" })
    local output, status = t.shell(launch(folder, "--quiet --resume run.lua", environment))
    assert(status == 0 or status == 9 or status == 143, ("seed %d: %s\n%s"):format(seed, output, source))
  end
  local output = t.shell(launch(folder, "--quiet --resume run.lua", ""))
  local context = ("seed %d:\n%s\n%s\n%s"):format(seed, expected, output, source)
  assert(results(output) == results(expected) and not output:find "interrupted run", context)
  assert(texts(folder) == texts(unbroken), context)
  compare_hdf5(folder, unbroken, context)
end

return steered
