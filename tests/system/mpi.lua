-- Several ranks must do exactly what one does. tests/run --mpi builds the program for this.
local runs = require "runs"
local t = require "support"

local PARALLEL = t.quote(t.root .. "/build-mpi/ylem")
local ALLOWED = "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMP_NUM_THREADS=1"
local ON_THIS_MACHINE = "--oversubscribe --mca btl self,vader --mca pml ob1 --mca oob_tcp_if_include lo"

local function on(ranks, folder, arguments, environment)
  local launcher = ("%s %s timeout 300 mpirun %s -n %d"):format(environment or "", ALLOWED, ON_THIS_MACHINE, ranks)
  return ("cd %s && %s %s %s </dev/null"):format(folder, launcher, PARALLEL, arguments)
end

local function same_files(folder, serial)
  t.python("compare.py", folder .. "/out", serial .. "/out")
  t.equal(t.read(folder .. "/out/series.csv"), t.read(serial .. "/out/series.csv"))
end

local GRIDS =
  { "symmetry=none n=13,11,17 to=0.4", "symmetry=octant n=22,26,14 to=0.4", "symmetry=none n=9,9,131 to=0.05" }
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
    ["sim:set_slicing(function(u) return math.sqrt(3.5 - u.z) end) sim:step()"] = "alpha is not finite",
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
