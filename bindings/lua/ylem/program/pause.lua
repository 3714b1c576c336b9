-- When the prompt opens: at Ctrl-C, at ylem.pause(), or where a replay's log says that it did.
local check = require "ylem.util.check"
local core = require "ylem.core"
local process = require "ylem.util.process"

local pause = {
  runs = 0, ---how many are in progress
  prompts = 0, ---how many are open
  keeps_newest = false, ---whether a prompt will want the last simulation after the script has ended
  kept = nil, ---@type ylem.Simulation?
  replay = nil, ---@type ylem.Replay?
}

local is_requested = false

---Whether someone is there to answer Ctrl-C.
---@return boolean
function pause.is_possible() return process.ranks == 1 and core.terminal_size(0) ~= nil end

---@param sim? ylem.Simulation
---@param is_in_run boolean
---@param banner? string
function pause.open(sim, is_in_run, banner)
  local depth, was_polling, runs = sim and sim.private.depth, core.set_polling(false), pause.runs
  pause.prompts, pause.runs = pause.prompts + 1, 0
  if is_in_run then sim.private.depth = 0 end
  check.finally(function()
    pause.prompts, pause.runs = pause.prompts - 1, runs
    if is_in_run then sim.private.depth = depth end
    core.set_polling(was_polling)
  end, require("ylem.program.prompt").run, sim, is_in_run, banner)
end

---@param sim? ylem.Simulation
---@return string
local function banner_for(sim)
  return ("paused%s. Type continue to go on, help() for help, or Ctrl-C to exit"):format(
    sim and (" at t = %.6g, step %d"):format(sim.t, sim.steps) or ""
  )
end

---ylem.pause(): opens the prompt. From a hook or a rule, it does so at the end of the step.
function pause.request()
  if process.ranks > 1 then check.fail "ylem.pause cannot work under MPI, where the ranks share no terminal" end
  if process.check then return end
  if pause.runs > 0 then
    is_requested = true
  else
    pause.open(process.newest.sim, false, banner_for(process.newest.sim))
  end
end

---Between steps.
---@param sim ylem.Simulation
---@param was_interrupted boolean
function pause.attend(sim, was_interrupted)
  local is_due = is_requested or was_interrupted
  if pause.replay then is_due = pause.replay:is_pausing() end
  is_requested = false
  if not is_due then return end
  pause.open(sim, true, banner_for(sim))
  if not sim.private.engine then check.fail "the simulation was closed at the prompt" end
end

return pause
