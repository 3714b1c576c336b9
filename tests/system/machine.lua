-- Sharing a machine: its cores, its launchers, and its output folders.
local t = require "support"

local function threads(launcher, flags)
  local command = t.command(t.script "print(ylem.threads())", (flags or "") .. " run.lua", launcher)
  return tonumber(t.succeeds("unset OMP_NUM_THREADS; " .. command))
end

t.test("the default number of threads respects the affinity mask, and a choice overrides it", function()
  local on_one_core = "taskset -c " .. t.read("/proc/self/status"):match "Cpus_allowed_list:%s*(%d+)"
  t.equal(threads(on_one_core), 1)
  t.equal(threads("OMP_NUM_THREADS=3 " .. on_one_core), 3)
  t.equal(threads(on_one_core, "--threads 5"), 5)
end)

-- A launcher whose process sees only these limits, as it would in a container.
local function limited(limits)
  local root = t.folder()
  t.succeeds(("cd %s && mkdir cpu memory"):format(root))
  for name, contents in pairs(limits) do t.write(root .. "/" .. name, contents) end
  return ([[unshare --mount sh -c 'mount --bind %s /sys/fs/cgroup && exec "$@"' sh]]):format(root)
end

t.test("the program respects a cgroup's CPU quota and memory limit", function()
  if select(2, t.shell(limited {} .. " true")) ~= 0 then
    return t.note "NOT TESTED: THIS USER MAY NOT MOUNT MADE-UP LIMITS WITH unshare --mount"
  end
  local launcher = limited {
    ["cpu.max"] = "150000 100000",
    ["cpu/cpu.cfs_quota_us"] = "150000",
    ["cpu/cpu.cfs_period_us"] = "100000",
    ["memory.max"] = "100000000",
    ["memory/memory.limit_in_bytes"] = "100000000",
  }
  t.equal(threads(launcher), 1)
  t.equal(threads("OMP_NUM_THREADS=3 " .. launcher), 3)
  local script = "ylem.simulation { grid = ylem.grid { n = 96, length = 8 }, initial = ylem.initial.adm { rho0 = 1 } }"
  t.contains(t.shell(t.command(t.script(script), "run.lua", launcher)), "and 0.1 GB is available")
end)

t.test("a build without MPI runs as one task of several, and warns once under mpirun", function()
  local folder = t.script 'print "ran"'
  local function output(environment) return t.succeeds(t.command(folder, "run.lua", environment)) end
  t.equal(output "SLURM_STEP_NUM_TASKS=4 PMI_SIZE=4 PMI_RANK=0", "ran\n")
  t.equal(output "OMPI_COMM_WORLD_SIZE=4 OMPI_COMM_WORLD_RANK=1", "ran\n")
  t.contains(output "OMPI_COMM_WORLD_SIZE=4 OMPI_COMM_WORLD_RANK=0", "build with -DYLEM_MPI=ON\nran\n")
  t.contains(output "MPI_LOCALNRANKS=4 PMI_SIZE=4 PMI_RANK=0", "build with -DYLEM_MPI=ON\nran\n")
end)

local OPEN = [[
local function open(output, overwrite)
  local grid = ylem.grid { n = 16, length = 8, symmetry = "spherical" }
  local initial = ylem.initial.adm { rho0 = 0.1 }
  return ylem.simulation { grid = grid, initial = initial, output = output, overwrite = overwrite }
end
]]

-- It runs the command in MEANWHILE while it has the folder.
local HOLDER = OPEN
  .. [[
local sim = open "out"
sim:every({ steps = 1 }, ylem.output.checkpoint())
sim:step(2)
os.execute(os.getenv "MEANWHILE" or "true")
]]

local IN_USE = "is in use by another process"

local function meanwhile(folder, command, arguments)
  return t.shell(t.command(folder, arguments or "run.lua", "MEANWHILE=" .. t.quote("unset MEANWHILE; " .. command)))
end

t.test("a second process is refused a live one's folder, and changes nothing", function()
  for _, flag in ipairs { "", "--resume", "--overwrite" } do
    local second = ("%s %s run.lua"):format(t.quote(t.program), flag)
    local listing = "ls -lAi --full-time out"
    local command = ("%s >before; %s; %s | cmp - before && echo unchanged"):format(listing, second, listing)
    local output = meanwhile(t.script(HOLDER), command)
    t.contains(output, "the folder out " .. IN_USE)
    t.contains(output, "unchanged")
  end
end)

t.test("a resumed run holds its folder too, and --check may look at it", function()
  local folder, program = t.script(HOLDER), t.quote(t.program)
  t.succeeds(t.command(folder, "run.lua"))
  local output =
    meanwhile(folder, ("%s --resume run.lua; %s --check --resume run.lua"):format(program, program), "--resume run.lua")
  t.contains(output, IN_USE)
  t.contains(output, "no mistakes found")
end)

t.test("the lock ends with a killed process, though its child lives on", function()
  local folder = t.script(HOLDER)
  t.equal(select(2, meanwhile(folder, "sleep 20 >/dev/null 2>&1 & echo $! >child; kill -KILL $PPID")), 137)
  local _, status = t.shell(t.command(folder, "--resume run.lua"))
  t.succeeds("kill " .. t.read(folder .. "/child"))
  t.equal(status, 0)
  t.equal(t.read(folder .. "/out/.ylem.lock"), "")
end)

t.test("a process may reopen its folder by any path, and keeps it while it opens many others", function()
  local folder = t.script(OPEN .. [[
    open "out"
    local kept = open("./out/", true)
    for n = 1, 150 do open("many/" .. n) end
    os.execute(os.getenv "MEANWHILE")
    print(kept.output)]])
  t.write(folder .. "/second.lua", 'local ylem = require "ylem"\n' .. OPEN .. 'open("out", true)')
  local second = "MEANWHILE=" .. t.quote(t.quote(t.program) .. " second.lua")
  t.contains(t.succeeds("ulimit -n 128; " .. t.command(folder, "run.lua", second)), IN_USE)
end)

t.test("a run that came and went while another was being set up is not replaced", function()
  local folder = t.script(OPEN .. [[
    require("ylem.sim.events").on("creating", function() os.execute(os.getenv "MEANWHILE" or "true") end)
    open "out"]])
  t.contains(meanwhile(folder, t.quote(t.program) .. " run.lua"), "already holds a run")
end)

t.test("processes that ask for a fresh folder at once never share one", function()
  for _ = 1, 5 do
    local folder = t.script(OPEN .. 'print("got " .. open(ylem.output.fresh_folder "out").output)')
    local output = t.succeeds(("for n in 1 2 3 4 5 6; do %s & done; wait"):format(t.command(folder, "run.lua")))
    local seen = {}
    for line in output:gmatch "[^\n]+" do
      local name = line:match "^got (.*)"
      assert(name and not seen[name] or line:find(IN_USE) or line:find "already holds a run", output)
      seen[name or ""] = true
    end
    assert(seen.out, output)
    t.equal(t.succeeds("ls " .. folder):find "partial", nil)
  end
end)
