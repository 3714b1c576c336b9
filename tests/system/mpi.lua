-- Several ranks must do exactly what one does. tests/run --mpi builds the program for this.
local combined = require "combined"
local runs = require "runs"
local t = require "support"

local PARALLEL = t.quote(t.root .. "/build-mpi/ylem")
local ALLOWED = "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMP_NUM_THREADS=1"
local ON_THIS_MACHINE = "--oversubscribe --mca btl self,vader --mca pml ob1 --mca oob_tcp_if_include lo"

local function on(ranks, folder, arguments, environment, wrapper)
  local launcher = ("%s %s timeout 300 mpirun %s -n %d"):format(environment or "", ALLOWED, ON_THIS_MACHINE, ranks)
  return ("cd %s && %s %s %s %s </dev/null"):format(folder, launcher, wrapper or "", PARALLEL, arguments)
end

local function same_files(folder, serial)
  t.python("compare.py", folder .. "/out", serial .. "/out")
  t.equal(t.read(folder .. "/out/series.csv"), t.read(serial .. "/out/series.csv"))
end

local GRIDS = {
  "symmetry=none n=13,11,17 to=0.4",
  "symmetry=octant n=22,26,14 to=0.4",
  "symmetry=none n=9,9,131 to=0.05",
  "symmetry=octant n=22,26,14 to=0.2 elliptic=true",
}
for _, arguments in ipairs(GRIDS) do
  t.test("1 to 4 ranks give the bits of a serial run: " .. arguments, function()
    local last_line, _, serial = runs.unbroken(arguments)
    for ranks = 1, 4 do
      local folder = t.script(runs.SCRIPT)
      t.equal(t.succeeds(on(ranks, folder, "--quiet run.lua " .. arguments)), last_line .. "\n")
      same_files(folder, serial)
    end
  end)
end

local function check_combinations(first, last)
  for seed = first, last do
    combined.check(seed, function(...) return on(math.random(2, 4), ...) end, combined.SPLIT)
  end
end

t.test(
  "boxes, matter and slicings in random combinations give those bits too, across a kill",
  function() check_combinations(1, 5) end
)
t.slow("so do many more", function() check_combinations(6, 25) end)

t.test("a checkpoint from 4 ranks resumes on 1 and on 3", function()
  local arguments = "symmetry=none n=13,11,17 to=0.8"
  local _, _, serial = runs.unbroken(arguments)
  for _, ranks in ipairs { 1, 3 } do
    local folder = t.script(runs.SCRIPT)
    t.contains(t.succeeds(on(4, folder, "run.lua " .. arguments, "DIE_AT=5 SIGNAL=USR1")), "stopped by a signal")
    t.contains(t.succeeds(on(ranks, folder, "--resume run.lua " .. arguments)), "step 5,")
    same_files(folder, serial)
  end
end)

t.test("queries, horizons, random profiles and pictures give every rank the same answer", function()
  local folder = t.script [[
    local spectrum = function() return 1e-5 end
    local profile = ylem.profile.sum {
      ylem.profile.gaussian { amplitude = 1.2, sigma = 0.5, centre = { 0.1, 0, 0.05 } },
      ylem.profile.random_peak { spectrum = spectrum, k_max = 3, height = 0, seed = 7 },
    }
    local sim = ylem.simulation {
      grid = ylem.grid { n = 27, length = 5, stretch = 2 },
      initial = ylem.initial.horizon_crossing { profile = profile },
      output = "out", overwrite = true,
    }
    sim:every({ time = 4 }, ylem.output.snapshot { fields = { "K" }, plane = "yz", compress = true })
    sim:every({ time = 4 }, ylem.output.snapshot { fields = { "K" }, precision = "single", compress = true })
    sim:every({ time = 4 }, ylem.output.snapshot { fields = { "K" }, compress = true })
    sim:every({ seconds = 0.01 }, function() sim:max "K" end)
    sim:stop_when(ylem.stop.horizon())
    local hole = sim:run().horizon
    local answers = ("%a %a %a %a %a"):format(
      hole.mass, hole.centre[1], sim:compaction(1),
      sim:line("rho", { along = "z" }).values[9], select(2, sim:locate_max "K")[2])
    local means = {}
    for name in pairs { alpha = 1, K = 1, rho = 1, W = 1, E = 1 } do means[name] = sim:mean(name) end
    answers = ("%s %a %a %a"):format(answers, means.alpha, means.K, means.E)
    assert(require("ylem.core").broadcast(answers) == answers)
    assert(sim:plot("K", { file = "K.png" }))
    print(answers)]]
  t.equal(t.succeeds(on(4, folder, "--quiet run.lua")), t.succeeds(t.command(folder, "--quiet run.lua")))
end)

local QUERYING = [[
  ylem.simulation { grid = sim.grid, initial = ylem.initial.adm { rho0 = function() return sim:max "E" end } }]]

t.test("a failure on one rank ends all of them, with one message", function()
  local start = "local sim = ylem.simulation { grid = ylem.grid { n = 12, length = 8 }, "
    .. "initial = ylem.initial.adm { rho0 = 1e-9 } }\n"
  for source, complaint in pairs {
    ['if ylem.rank == 2 then error "mine alone" end sim:step()'] = "run.lua:3: mine alone",
    ["sim:set_slicing(function(u) return math.sqrt(3.5 - u.z) end) sim:step()"] = "slicing (run.lua:3) is not finite",
    ["sim:checkpoint 'missing/state.h5'"] = "cannot write missing/state.h5",
    ["sim:max(ylem.rank)"] = "the MPI ranks ask for different formulas",
    [QUERYING] = "cannot use another",
    ["ylem.pause()"] = "cannot work under MPI",
  } do
    local output, status = t.shell(on(3, t.script(start .. source), "run.lua"))
    t.equal(status, 1)
    t.contains(output, complaint)
    t.equal(select(2, output:gsub("ylem: ", "")), 1)
  end
end)

t.test("each of 2 ranks holds at most 60% of the memory at 128³", function()
  local folder, script = t.folder(), t.quote(t.root .. "/scripts/collapse.lua") .. " --check symmetry=none n=128"
  local function needed(command) return tonumber(t.succeeds(command):match "needs ([%d.]+) GB") end
  t.below(needed(on(2, folder, script)), 0.6 * needed(t.command(folder, script)))
end)

-- Writes about 3 MB after each step. Compression gains little on these fields.
local FILLING = [[
local p = ylem.params { kind = "checkpoint", load = "" }
local sim = ylem.simulation {
  grid = ylem.grid { n = 26, length = 8 }, output = p.load == "" and "disk/out" or nil,
  initial = ylem.initial.adm { rho0 = 0.1 },
}
if p.load ~= "" then return sim:restore(p.load) end
local fields = {}
for n = 1, 24 do
  fields["noise" .. n] = function(u) return 2 + math.sin(n * (u.x + 3.1 * u.y + 9.7 * u.z) ^ 2 + 0.1 * u.x) end
end
local snapshot = ylem.output.snapshot { fields = fields, compress = p.kind == "compressed" }
sim:every({ steps = 1 }, p.kind == "checkpoint" and ylem.output.checkpoint() or snapshot)
sim:step(2)]]
local KINDS = { "checkpoint", "snapshot", "compressed" }

local function fails_once(output, status, cause)
  t.contains(output, cause)
  t.equal(status, 1)
  t.equal(select(2, output:gsub("ylem: ", "")), 1)
end

-- Returns how many files there are. Each must be whole.
local function count_sound_files(folder)
  local count = 0
  for name in t.succeeds("ls " .. folder .. "/disk/out"):gmatch "%S+" do
    assert(not name:find "partial", name)
    if name:find "^checkpoint" then t.succeeds(t.command(folder, "run.lua load=disk/out/" .. name)) end
    if name:find "%.h5$" then
      t.python("read_whole.py", folder .. "/disk/out/" .. name)
      count = count + 1
    end
  end
  return count
end

-- A mount lasts only as long as its namespace, so the files are copied to the folder beneath it.
local function on_small_disk(size, folder, command)
  local script = "mount -t tmpfs -o size=%s none disk && { (%s); status=$?; } && cp -r disk kept && exit $status"
  t.succeeds("mkdir " .. folder .. "/disk")
  local output, status =
    t.shell(("cd %s && unshare --mount sh -c %s"):format(folder, t.quote(script:format(size, command))))
  t.succeeds(("cd %s && mv kept/out disk"):format(folder))
  return output, status
end

local can_mount = select(2, t.shell "unshare --mount mount -t tmpfs none /tmp") == 0

for _, kind in ipairs(KINDS) do
  t.test("a full disk stops 1 to 4 ranks, and leaves only whole files: " .. kind, function()
    if not can_mount then return t.note "NOT TESTED: THIS USER MAY NOT MOUNT A SMALL DISK WITH unshare --mount" end
    for ranks = 1, 4 do
      local folder = t.script(FILLING)
      local command = on(ranks, folder, "--quiet run.lua kind=" .. kind)
      local output, status = on_small_disk(3600 + 600 * ranks .. "k", folder, command)
      fails_once(output, status, "No space left on device")
      t.equal(count_sound_files(folder), 1)
    end
  end)

  t.test("a limit on file size stops all ranks if the first has it, and harms nothing on another: " .. kind, function()
    for _, limited in ipairs { 0, 2 } do
      local folder = t.script(FILLING)
      -- In blocks of 512 bytes. It must leave room for the file of MPI's shared memory.
      local limit = ('[ "$OMPI_COMM_WORLD_RANK" != %d ] || ulimit -f 4400; exec "$@"'):format(limited)
      local wrapper = ("--mca btl_vader_segment_size 2097152 sh -c %s sh"):format(t.quote(limit))
      local output, status = t.shell(on(3, folder, "--quiet run.lua kind=" .. kind, nil, wrapper))
      if limited == 0 then fails_once(output, status, "File too large") end
      t.equal(status == 0, limited ~= 0)
      t.equal(count_sound_files(folder) > 0, limited ~= 0)
    end
  end)
end

t.test("a path may hold a colon", function()
  local folder = t.script(FILLING:gsub("disk/out", "at:noon"))
  t.succeeds(on(2, folder, "run.lua"))
  t.succeeds(on(2, folder, "run.lua load=at:noon/checkpoint_000002.h5"))
end)

t.test("ranks hold their folder against another process", function()
  local folder = t.script [[
    local grid, initial = ylem.grid { n = 12, length = 8 }, ylem.initial.adm { rho0 = 0.1 }
    ylem.simulation { grid = grid, initial = initial, output = "out", overwrite = true }
    os.execute(os.getenv "MEANWHILE" or "true")]]
  local function around(command) return "MEANWHILE=" .. t.quote("unset MEANWHILE; " .. command) end
  t.contains(t.succeeds(on(2, folder, "run.lua", around(t.command(folder, "run.lua")))), "in use by another process")
  local output = t.succeeds(t.command(folder, "run.lua", around(on(2, folder, "run.lua"))))
  t.contains(output, "in use by another process")
  t.equal(select(2, output:gsub("ylem: ", "")), 1)
end)

t.test("tasks that MPI leaves unconnected are refused", function()
  local alone = "SLURM_STEP_NUM_TASKS=4 OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_btl=self OMPI_MCA_pml=ob1"
  local output, status = t.shell(("%s %s %s --version"):format(ALLOWED, alone, PARALLEL))
  fails_once(output, status, "MPI did not connect them")
end)

t.test("ranks divide the cores that they share", function()
  local cores = tonumber(t.succeeds "env -u OMP_NUM_THREADS nproc")
  local output = t.succeeds(on(2, t.folder(), "--version", nil, "--bind-to none env -u OMP_NUM_THREADS"))
  t.below(tonumber(output:match "(%d+) thread"), math.max(1, cores / 2) + 0.1)
end)

t.test("ranks share the points of a scan, each alone, and it resumes on other ranks", function()
  local source = [[
    local p, rank = ylem.params { last = 4 }, ylem.rank
    local a = {}
    for n = 1, p.last do a[n] = n / 10 end
    local rows = ylem.scan { over = { a = a }, output = "out", run = function(point)
      assert(ylem.rank == 0 and ylem.ranks == 1)
      local sim = ylem.simulation {
        grid = ylem.grid { n = 12, length = 8 }, output = "out/" .. point.a,
        initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = point.a } },
      }
      sim:step(2)
      sim:checkpoint(point.a .. ".h5")
      assert(io.open(point.a .. ".h5"))
      print("on rank " .. rank)
      return { K = sim:max "K" }
    end }
    assert(require("ylem.core").max_over_ranks(-rows[p.last].K) == -rows[p.last].K)]]
  local folder, serial = t.script(source), t.script(source)
  t.contains(t.succeeds(on(3, folder, "run.lua")), "on rank 2")
  t.equal(select(2, t.succeeds(on(2, folder, "--resume run.lua last=6")):gsub("on rank", "")), 2)
  t.succeeds(t.command(serial, "run.lua last=6"))
  t.equal(t.read(folder .. "/out/scan.csv"), t.read(serial .. "/out/scan.csv"))
end)

local function check_steered(first, last)
  for seed = first, last do
    local function launch(folder, arguments, environment) return on(math.random(3), folder, arguments, environment) end
    require("steered").check(seed, "{ n = 12, length = 10 }", launch, function(folder, unbroken)
      for name in t.succeeds(("cd %s && ls -d out*"):format(unbroken)):gmatch "%S+" do
        t.python("compare.py", folder .. "/" .. name, unbroken .. "/" .. name)
      end
    end)
  end
end

t.test("random steered scripts resume on other numbers of ranks", function() check_steered(401, 402) end)

t.slow("so do twenty more", function() check_steered(403, 422) end)

t.test("a scalar field gives the same bits on 1 rank and on 3", function()
  local folder = t.script [[
    local function bump(u) return 0.02 * math.exp(-u.r ^ 2) end
    local sim = ylem.simulation {
      grid = ylem.grid { n = { 13, 11, 17 }, length = 8, stretch = 2 },
      matter = { ylem.matter.scalar { potential = function(chi) return 100 * chi ^ 4 end, initial = { chi = bump } } },
      initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0.5 } },
    }
    sim:step(4)
    print(("%a %a %a"):format(sim.t, sim:rms "chi_dot", sim:rms "hamiltonian"))
  ]]
  local alone = t.succeeds(on(1, folder, "--quiet run.lua"))
  t.contains(alone, "0x1.")
  t.equal(t.succeeds(on(3, folder, "--quiet run.lua")), alone)
end)
