-- A steered run that is killed and resumed ends as the unbroken one does, or is refused.
local json = require "ylem.util.json"
local t = require "support"

-- With DIE_AT=t in the environment, a script exits once the time has passed that.
local START = [[
local p = ylem.params { field = "alpha", points = 8, cfl = 0.5 }
local function new(output, amplitude)
  local sim = ylem.simulation {
    grid = ylem.grid { n = 100, length = 8, symmetry = "spherical", stretch = 4 }, cfl = p.cfl,
    initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = amplitude or 0.8 } },
    output = output or "out" }
  sim:every({ time = 1 }, ylem.output.checkpoint())
  sim:stop_when(function() if sim.t > tonumber(os.getenv "DIE_AT" or "inf") then os.exit(9) end end)
  return sim
end
]]

local function killed(source, time)
  local folder = t.script(START .. source)
  t.equal(select(2, t.shell(t.command(folder, "--quiet run.lua", "DIE_AT=" .. (time or 2.4)))), 9)
  return folder
end

local function sums(folder)
  return t.succeeds(("cd %s && find . -type f | grep -v /checkpoint_ | sort | xargs sha256sum"):format(folder))
end

-- Returns what both runs print.
local function resumes_alike(source, time)
  local unbroken, folder = t.script(START .. source), killed(source, time)
  local printed = t.succeeds(t.command(unbroken, "--quiet run.lua"))
  t.equal(t.succeeds(t.command(folder, "--quiet --resume run.lua")), printed)
  t.equal(sums(folder), sums(unbroken))
  return printed
end

t.test("a slicing that a hook chose outlasts a resume, and a later change of the shift", function()
  local printed = resumes_alike [[
    local sim = new()
    sim:every({ times = { 1 } }, function() sim:set_slicing(ylem.slicing.one_plus_log()) end)
    sim:every({ times = { 3 } }, function() sim:set_shift(ylem.puncture.shift { damping = 30 }) end)
    sim:run { to = 4 }
    print(sim:at("alpha", 0, 0, 0), sim:gauge().slicing)]]
  t.near(tonumber(printed:match "%S+"), 0.756, 1e-3)
end)

t.test("so does a rule that a hook made", function()
  local printed = resumes_alike [[
    local sim = new()
    sim:every({ times = { 1 } }, function() sim:stop_when(function() return sim.t > 3 and "mine" end) end)
    local result = sim:run { to = 4 }
    print(result.reason, result.t)]]
  t.near(tonumber(printed:match "^mine\t(%S+)"), 3.07, 0.05)
end)

t.test(
  "so do a hook's own variables, random numbers and open files",
  function()
    resumes_alike [[
    local sim, count, last, log = new(), 0, 0, io.open("mine.txt", "w")
    sim:every({ steps = 3 }, function() count = count + math.random() log:write(sim:max "K", "\n") end)
    sim:every({ steps = 2 }, ylem.output.series {
      gain = function() local gain = sim.t - last last = sim.t return gain end })
    sim:run { to = 4 }
    print(count, log:close())]]
  end
)

t.test("a hook that changes nothing but sim.memory does not run again, and its journal stays short", function()
  local folder = killed [[
    local sim = new()
    sim:every({ steps = 1 }, function() sim.memory.sum = (sim.memory.sum or 0) + sim:max "K" print("at", sim.t) end)
    sim:run { to = 4 }]]
  t.below(2, tonumber(t.succeeds(t.command(folder, "--quiet --resume run.lua")):match "^at\t(%S+)"))
  t.below(#require("ylem.sim.notes").read(folder .. "/out/checkpoint_000004.h5").journal.entries, 4)
end)

t.test(
  "a run rewinds to a mark from before its checkpoint",
  function()
    resumes_alike [[
    local sim, mark = new(), nil
    sim:every({ times = { 0.5 } }, function() mark = mark or sim:mark()
      sim:set_shift(ylem.shift.gamma_driver { order = 2 }) end)
    sim:run { to = 3 }
    sim:rewind(mark)
    sim:run { to = 2 }
    sim:checkpoint "final.h5"]]
  end
)

t.test("other columns or fields are refused, and nothing is changed", function()
  local folder = killed [[
    local sim = new()
    sim:every({ time = 1 }, ylem.output.series { [p.field] = function() return sim:at(p.field, 0, 0, 0) end })
    sim:every({ time = 1 }, ylem.output.snapshot { fields = { "alpha" }, points = p.points })
    sim:run { to = 4 }]]
  local before = sums(folder)
  t.contains(t.shell(t.command(folder, "--resume run.lua field=K")), "cannot resume")
  t.contains(t.shell(t.command(folder, "--resume run.lua points=12")), "has other fields, points or precision")
  t.equal(sums(folder), before)
end)

t.test("a script that asks something else is refused, even if it catches the error", function()
  local folder = killed "local sim = new() sim:run { to = 1 } pcall(sim.max, sim, p.field) sim:run { to = 4 }"
  local output, status = t.shell(t.command(folder, "--resume run.lua field=K"))
  t.contains(output, 'calls sim:max("K") where the interrupted one called sim:max("alpha")')
  t.equal(status, 1)
end)

t.test("run.json records the parameters that were in force before a resume", function()
  local folder = killed "new():run { to = 4 }"
  t.succeeds(t.command(folder, "--resume run.lua cfl=0.25"))
  local record = json.decode((t.read(folder .. "/out/run.json")))
  t.equal(record.method.cfl, 0.25)
  t.equal(#record.earlier, 1)
  t.equal(record.earlier[1].method.cfl, 0.5)
  t.equal(record.earlier[1].until_t, 2)
end)

t.test("each point of a scan finds its own folder, also after an earlier scan", function()
  local source = [[
    for index, amplitude in ipairs { 0.7, 0.8, 0.9 } do
      local sim = new(ylem.output.fresh_folder "scan", amplitude)
      sim:every({ time = 1 }, ylem.output.series { A = function() return amplitude end })
      print(sim.output, sim:run({ to = index + 0.5 }).steps)
    end]]
  local unbroken, folder = t.script(START .. source), t.script(START .. source)
  for _, place in ipairs { unbroken, folder } do
    t.succeeds(t.command(place, "--quiet run.lua"))
  end
  local printed = t.succeeds(t.command(unbroken, "--quiet run.lua"))
  t.shell(t.command(folder, "--quiet run.lua", "DIE_AT=2.2"))
  for _ = 1, 2 do
    t.equal(t.succeeds(t.command(folder, "--quiet --resume run.lua")), printed)
  end
  t.equal(sums(folder), sums(unbroken))
end)

t.test("what was typed at the prompt outlasts a resume", function()
  local source = [[
    local sim, eta = new(), 1
    sim:set_slicing(function(u) return -eta * u.alpha * (u.K - u.far.K) end)
    sim:every({ times = { 0.5 } }, ylem.pause)
    sim:run { to = 4 }
    sim:checkpoint "final.h5"]]
  local unbroken, folder = t.script(START .. source), t.script(START .. source)
  local typing = "printf 'eta = 2\\nsim:step(30)\\nsim:set_shift(ylem.puncture.shift())\\ncontinue\\n' |"
  t.succeeds(t.command(unbroken, "run.lua", typing))
  t.equal(select(2, t.shell(t.command(folder, "run.lua", typing .. " DIE_AT=3.2"))), 9)
  t.succeeds(t.command(folder, "--resume run.lua </dev/null"))
  t.equal(sums(folder), sums(unbroken))
end)

local function same_bytes(folder, unbroken, context) assert(sums(folder) == sums(unbroken), context) end

local function check_scripts(first, last)
  for seed = first, last do
    -- The box has enough cells for threads.
    local grid = seed % 10 == 0 and "{ n = 16, length = 10 }"
      or '{ n = 64, length = 10, symmetry = "spherical", stretch = 3 }'
    local function launch(folder, arguments, environment)
      return t.command(folder, ("--threads %d %s"):format(math.random(2), arguments), environment)
    end
    require("steered").check(seed, grid, launch, same_bytes)
  end
end

t.test("ten random steered scripts are killed and resumed", function() check_scripts(1, 10) end)

t.slow("so are 300 more", function() check_scripts(11, 310) end)
