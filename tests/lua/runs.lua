-- A run script that uses all that a restart must carry, and ways to compare what it writes.
local t = require "support"

local runs = {}

-- With DIE_AT=step in the environment, it sends itself SIGNAL, or SIGKILL, at that step.
runs.SCRIPT = [[
local p = ylem.params { symmetry = "spherical", n = { 32 }, to = 1, amplitude = 0.8, output = "out", elliptic = false }
local sim = ylem.simulation {
  grid = ylem.grid { n = p.n[2] and p.n or p.n[1], length = 8, symmetry = p.symmetry, stretch = 3 },
  initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = p.amplitude } },
  slicing = p.elliptic and ylem.slicing.constant_mean_curvature() or ylem.slicing.one_plus_log { reference = "mean" },
  shift = ylem.shift.gamma_driver { order = 2 },
  fields = { tau = function(u) return u.alpha end },
  output = p.output,
}
sim:every({ steps = 1 }, ylem.output.series {
  tau = function() return sim:at("tau", 0.1, 0.2, 0.3) end,
  mass = function() return sim:horizon() and sim:horizon().mass end,
  rms = function() return sim:rms "hamiltonian" end,
})
sim:every({ time = p.to / 4 }, ylem.output.snapshot { fields = { "alpha", "B", "rho" } })
sim:every({ steps = 3 }, ylem.output.checkpoint())
local last_step = tonumber(os.getenv "DIE_AT" or "")
sim:every({ steps = 1 }, function()
  if sim.steps ~= last_step then return end
  local stat = io.open "/proc/self/stat"
  os.execute(("kill -%s %d"):format(os.getenv "SIGNAL" or "KILL", stat:read "*n"))
  stat:close()
end)
local first = sim:run { to = p.to / 2 }
local halfway = sim:max "K"
sim:run { to = p.to }
sim:checkpoint(p.output .. "/final.h5")
print("done", first.steps, halfway, sim.steps)
]]

-- The sums of all files but the rolling checkpoints, whose numbers depend on when a run was stopped.
function runs.sums(folder)
  return t.succeeds(("cd %s && ls | grep -v '^checkpoint_' | xargs sha256sum"):format(t.quote(folder .. "/out")))
end

-- Runs the script without a break, and returns its last line and its files' sums.
function runs.unbroken(arguments)
  local folder = t.script(runs.SCRIPT)
  return t.succeeds(t.command(folder, "--quiet run.lua " .. arguments)):match "done[^\n]*", runs.sums(folder), folder
end

return runs
