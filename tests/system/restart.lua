-- Runs that survive kills, signals, damaged files and full disks.
local runs = require "runs"
local t = require "support"
local ylem = require "ylem"

local function killed_at(step, arguments, signal)
  local folder = t.script(runs.SCRIPT)
  local launcher = ("DIE_AT=%d SIGNAL=%s"):format(step, signal or "KILL")
  return folder, t.shell(t.command(folder, "--threads 1 run.lua " .. arguments, launcher))
end

local function resumes_whole(folder, arguments)
  local last_line, sums = runs.unbroken(arguments)
  local output = t.succeeds(t.command(folder, "--threads 2 --resume run.lua " .. arguments))
  t.contains(output, "resuming at t")
  t.contains(output, last_line)
  t.equal(runs.sums(folder), sums)
  return output
end

for _, case in ipairs {
  { "symmetry=none n=12 to=0.8", 10 },
  { "symmetry=octant n=24 to=0.5", 5 },
  { "symmetry=axial n=16", 14 },
  { "symmetry=none n=12 to=0.8 elliptic=true", 7 },
  { "n=48 elliptic=true", 7 },
  { "symmetry=planar amplitude=0", 20 },
  { "n=100 amplitude=1.2 to=5.6", 198 }, -- with a horizon to follow
} do
  t.test("a resumed run gives the same bits and files: " .. case[1], function()
    local folder, _, status = killed_at(case[2], case[1])
    t.equal(status, 137)
    resumes_whole(folder, case[1])
  end)
end

t.test("50 kills at random moments end in the same files", function()
  math.randomseed(4)
  local arguments, started = "n=64 to=2", ylem.clock()
  local _, sums = runs.unbroken(arguments)
  local duration, kills, folder = ylem.clock() - started, 0, t.script(runs.SCRIPT)
  while kills < 50 do
    local launcher = ("timeout -s KILL %.4f"):format(duration * (0.02 + 0.4 * math.random()))
    local output, status = t.shell(t.command(folder, "--quiet --resume run.lua " .. arguments, launcher))
    assert(status == 0 or status == 137, output)
    kills = kills + (status == 137 and 1 or 0)
    if status == 0 then
      t.equal(runs.sums(folder), sums)
      folder = t.script(runs.SCRIPT)
    end
  end
  t.succeeds(t.command(folder, "--quiet --resume run.lua " .. arguments))
  t.equal(runs.sums(folder), sums)
end)

t.test("SIGTERM saves a checkpoint and exits cleanly", function()
  local folder, output, status = killed_at(10, "", "TERM")
  t.equal(status, 0)
  t.contains(output, "ylem --resume goes on from")
  t.contains(resumes_whole(folder, ""), "step 10,")
end)

t.test("the wall-time rule saves a checkpoint, from which the run goes on", function()
  local folder = t.script [[
    local sim = ylem.simulation {
      grid = ylem.grid { n = 8, length = 8 }, initial = ylem.initial.adm { rho0 = 1e-9 }, dt = 1e-6, output = "out" }
    sim:stop_when(ylem.stop.wall_time(0.4))
    local result = sim:run()
    print(result.reason, result.steps)]]
  local steps = t.succeeds(t.command(folder, "run.lua")):match "wall_time\t(%d+)"
  t.contains(t.succeeds(t.command(folder, "--resume run.lua")), ("step %d,"):format(steps))
end)

t.test("a damaged newest checkpoint is passed over, with a warning", function()
  local folder = killed_at(10, "")
  t.succeeds(("truncate -s 3000 %s/out/checkpoint_000003.h5"):format(folder))
  t.contains(resumes_whole(folder, ""), "cut short")
end)

t.test("a folder that holds a run is left alone, unless asked", function()
  local _, sums, folder = runs.unbroken ""
  t.write(folder .. "/out/notes.txt", "mine")
  t.contains(t.shell(t.command(folder, "run.lua")), "run.lua:3: the folder out already holds a run")
  t.contains(t.shell(t.command(folder, "--resume run.lua amplitude=0.7")), "other initial data")
  t.contains(t.shell(t.command(folder, "--resume run.lua n=34")), "it has n = 32")
  t.equal(runs.sums(folder):gsub("[^\n]*notes.txt\n", ""), sums)
  t.succeeds(t.command(folder, "--overwrite run.lua amplitude=0.7"))
  t.equal(t.read(folder .. "/out/notes.txt"), "mine")
end)

t.test("the folder records the script, its parameters, the version and the gauge", function()
  local _, _, folder = runs.unbroken "amplitude=0.75"
  t.equal(t.read(folder .. "/out/run_script.lua"), t.read(folder .. "/run.lua"))
  local record = require("ylem.util.json").decode((t.read(folder .. "/out/run.json")))
  t.equal(record.parameters.amplitude, 0.75)
  t.equal(record.ylem_version, ylem.version)
  local slicing = load("local ylem = ... return " .. record.gauges[1].slicing)(ylem)
  local a, b =
    t.collapse { slicing = slicing }, t.collapse { slicing = ylem.slicing.one_plus_log { reference = "mean" } }
  t.equal(a:run { to = 0.5 } and a:min "alpha", b:run { to = 0.5 } and b:min "alpha")
end)

t.test("sim:restore branches a run under another gauge", function()
  local trunk, path = t.collapse {}, t.folder() .. "/state.h5"
  trunk:run { to = 0.5 }
  trunk:checkpoint(path)
  local branch =
    t.collapse { amplitude = 0.1, slicing = ylem.slicing.harmonic(), shift = ylem.shift.gamma_driver { order = 2 } }
  branch:restore(path)
  trunk:set_slicing(ylem.slicing.harmonic())
  trunk:set_shift(ylem.shift.gamma_driver { order = 2 })
  assert(trunk:run { to = 1 } and branch:run { to = 1 } and t.bits(trunk) == t.bits(branch))
end)

t.test("a checkpoint that does not fit is refused, naming the mismatch", function()
  local sim, path = t.collapse {}, t.folder() .. "/state.h5"
  local before = t.bits(sim)
  for complaint, options in pairs {
    ["it has n = 32, but this simulation has n = 64"] = { n = 32 },
    ['its symmetry is "axial"'] = { symmetry = "axial" },
    ["it has w = 0.5"] = { fluid = ylem.fluid { w = 0.5 } },
  } do
    t.collapse(options):checkpoint(path)
    t.fails(complaint, sim.restore, sim, path)
  end
  for damage, complaint in pairs {
    drop = "'fields/K' is missing",
    alter = "the checksum of 'fields/K' is wrong",
    postdate = "format version 99",
  } do
    t.collapse({ amplitude = 0.5 }):checkpoint(path)
    t.python("damage.py", damage, path)
    t.fails(complaint, sim.restore, sim, path)
  end
  assert(t.bits(sim) == before)
end)

t.test("a mangled checkpoint is refused or loads whole", function()
  math.randomseed(5)
  local sim, path, refusals = t.collapse { n = 16 }, t.folder() .. "/state.h5", 0
  sim:step(2)
  sim:checkpoint(path)
  local sound, state = t.read(path), { sim.t, sim:rms "K", sim:rms "P" }
  for round = 1, 600 do
    local at = math.random(#sound)
    t.write(
      path,
      sound:sub(1, at - 1) .. (round % 10 == 0 and "" or string.char(math.random(0, 255)) .. sound:sub(at + 1))
    )
    refusals = refusals + (pcall(sim.restore, sim, path) and 0 or 1)
    assert(sim.t == state[1] and sim:rms "K" == state[2] and sim:rms "P" == state[3])
  end
  t.below(200, refusals)
end)

t.test("a full disk gives a clear error, and the run resumes whole once there is room", function()
  local arguments = "symmetry=none n=12 to=0.8"
  local folder = killed_at(7, arguments)
  local output, status = t.shell("ulimit -f 300; " .. t.command(folder, "--resume run.lua " .. arguments))
  t.equal(status, 1)
  t.contains(output, "cannot write out/checkpoint_000003.h5: File too large")
  t.contains(resumes_whole(folder, arguments), "step 6,")
end)

t.test("a reader that holds a file open neither disturbs the run nor is disturbed", function()
  local _, sums, folder = runs.unbroken ""
  t.python("hold_open.py", folder .. "/out/final.h5", t.command(folder, "--quiet --overwrite run.lua"))
  t.equal(runs.sums(folder), sums)
end)

t.test("--resume refuses a final time before its checkpoint, and changes nothing", function()
  local folder = t.script(runs.SCRIPT)
  t.shell(t.command(folder, "run.lua to=4", "DIE_AT=10"))
  local before = runs.sums(folder)
  t.contains(t.shell(t.command(folder, "--resume run.lua to=0.01")), "is in the past")
  t.equal(runs.sums(folder), before)
end)
