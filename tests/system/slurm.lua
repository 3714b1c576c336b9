-- The examples of docs/clusters.md under a real Slurm. It has one node, and a network of its own with only loopback.
local t = require "support"

local CONFIG = [[
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=HERE/munge.socket,cred_expire=10
StateSaveLocation=HERE/state
SlurmdSpoolDir=HERE/spool
SlurmctldPidFile=HERE/slurmctld.pid
SlurmdPidFile=HERE/slurmd.pid
TmpFS=HERE
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=16 RealMemory=4096
PartitionName=all Nodes=localhost Default=YES
]]

local SESSION = [[
set -e
export SLURM_CONF=$PWD/slurm/slurm.conf PATH=$PWD/bin:$PATH:/usr/sbin
ip link set lo up
ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, getaddrinfo finds no IPv4
hostname localhost
export OMPI_MCA_btl=self,vader OMPI_MCA_pml=ob1 OMPI_MCA_mpi_yield_when_idle=1 OMP_WAIT_POLICY=passive
await() { until eval "$1"; do sleep 0.2; done; }
await_jobs() { await '[ -z "$(squeue -h)" ]'; }
cd slurm
mkdir state spool
(umask 077 && head -c 128 /dev/urandom >key)
munged -F -f --socket=$PWD/munge.socket --key-file=$PWD/key \
  --pid-file=$PWD/munge.pid --seed-file=$PWD/seed 2>munge.log &
daemons=$!
trap 'kill $daemons; wait' EXIT
await '[ -S munge.socket ]'
slurmctld -D >slurmctld.log 2>&1 &
daemons="$! $daemons"
slurmd -D -N localhost >slurmd.log 2>&1 &
daemons="$! $daemons"
cd ..
await 'sinfo -h 2>/dev/null | grep -q idle'
]]

-- The process namespace takes every job with it, even after a timeout.
local APART = "unshare --net --uts --pid --mount-proc --kill-child"

-- Runs shell commands in `folder`, with Slurm up and `program` as ylem, and returns what they print.
local function under_slurm(folder, program, commands)
  t.succeeds(("cd %s && mkdir slurm bin && ln -s %s bin/ylem"):format(folder, t.quote(program)))
  t.write(folder .. "/slurm/slurm.conf", (CONFIG:gsub("HERE", folder .. "/slurm")))
  t.write(folder .. "/session.sh", SESSION .. commands)
  local session = ("timeout -s KILL 240 %s sh session.sh </dev/null"):format(APART)
  return t.succeeds(("cd %s && %s || { tail -n 20 slurm/*.log slurm-*.out; false; }"):format(folder, session))
end

local function test(name, body)
  t.slow(name, function()
    if select(2, t.shell(APART .. " true")) == 0 then return body() end
    t.note "NOT TESTED: THIS USER MAY NOT GIVE SLURM A NETWORK OF ITS OWN WITH unshare"
  end)
end

local function example(mark)
  for block in t.read(t.root .. "/docs/clusters.md"):gmatch "```sh\n(.-)```" do
    if block:find(mark, 1, true) then return block end
  end
  error("docs/clusters.md has no example with " .. mark)
end

-- It takes the examples' parameters, but keeps to a small grid. With DAWDLE, a first attempt waits to be stopped.
local COLLAPSE = [[
local ylem = require "ylem"
local p = ylem.params { n = 64, symmetry = "octant", amplitude = 0.8, output = "out" }
ylem.threads(1)
local sim = ylem.simulation {
  grid = ylem.grid { n = 24, length = 8, symmetry = p.symmetry, stretch = 2 },
  initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = p.amplitude } },
  output = p.output,
}
sim:every({ steps = 1 }, ylem.output.series { K = function() return sim:mean "K" end })
sim:every({ steps = 1 }, function()
  if os.getenv "DAWDLE" and not os.getenv "SLURM_RESTART_COUNT" then os.execute "touch running; sleep 3" end
end)
sim:step(30)
sim:checkpoint(p.output .. "/final.h5")
print("done on " .. ylem.ranks)
]]

local function new_folder()
  local folder = t.folder()
  t.write(folder .. "/collapse.lua", COLLAPSE)
  return folder
end

local function same_as_alone(output, arguments)
  local alone = new_folder()
  t.succeeds(t.command(alone, "collapse.lua " .. arguments))
  t.equal(t.read(output .. "/series.csv"), t.read(alone .. "/out/series.csv"))
  assert(t.read(output .. "/final.h5") == t.read(alone .. "/out/final.h5"), "the final states differ")
end

local PARALLEL = t.root .. "/build-mpi/ylem"

test("the large job is signalled, saves, is requeued, and ends with the same bits", function()
  local folder = new_folder()
  t.write(folder .. "/job.sh", example "--requeue")
  -- With less than ten minutes left, Slurm itself sends the signal.
  local commands = [[
    job=$(DAWDLE=1 sbatch --parsable --nodes=1 --ntasks-per-node=2 job.sh)
    await '[ -e running ] || [ -z "$(squeue -h)" ]'
    scontrol update JobId=$job TimeLimit=9
    await 'scontrol show job $job | grep -q -e Restarts=1 -e JobState=FAILED -e JobState=COMPLETED'
    scontrol update JobId=$job TimeLimit=60
    await_jobs
    scontrol show job $job
    cat slurm-$job.out]]
  local output = under_slurm(folder, PARALLEL, commands)
  for _, part in ipairs { "stopped by a signal", "resuming at", "done on 2", "Restarts=1", "JobState=COMPLETED" } do
    t.contains(output, part)
  end
  same_as_alone(folder .. "/out/large", "")
end)

test("an MPI build that srun gives no PMI says how to launch it", function()
  local folder = new_folder()
  local output = under_slurm(folder, PARALLEL, "! srun --mpi=none -n 4 ylem collapse.lua")
  t.contains(output, "Launch with srun --mpi=pmix")
  t.succeeds(("test ! -e %s/out"):format(folder))
end)

test("the job array and the tasks of one srun are independent runs", function()
  local folder = new_folder()
  t.write(folder .. "/array.sh", example "--array")
  local commands = "sbatch --array=70,85 array.sh\nawait_jobs\nsrun -n 4 ylem --version\n" .. example "SLURM_PROCID"
  local output = under_slurm(folder, t.program, commands)
  t.equal(select(2, output:gsub("no MPI", "")), 4)
  t.equal(select(2, output:gsub("done on 1", "")), 4)
  same_as_alone(folder .. "/out/A0.70", "symmetry=spherical amplitude=0.70")
  same_as_alone(folder .. "/out/A0.85", "symmetry=spherical amplitude=0.85")
  same_as_alone(folder .. "/out/task3", "amplitude=0.73")
end)
