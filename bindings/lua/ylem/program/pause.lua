-- When the prompt opens: at Ctrl-C, at ylem.pause(), or where a log of an earlier run says that it did.
local Playback = require "ylem.output.playback"
local calls = require "ylem.sim.calls"
local check = require "ylem.util.check"
local command = require "ylem.program.command"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local events = require "ylem.sim.events"
local process = require "ylem.util.process"
local prompt = require "ylem.program.prompt"
local signals = require "ylem.program.signals"

local pause = {}

local is_requested, keeps_newest, kept = false, false, nil

---Says that a prompt will want the last simulation after the script has ended.
function pause.keep_newest() keeps_newest = true end

events.on("created", function(sim) kept = keeps_newest and sim or nil end)

---Whether someone is there to answer Ctrl-C.
---@return boolean
local function is_possible()
  return process.ranks == 1 and core.terminal_size(0) ~= nil and (not process.is_in_task or command.is_running())
end

---@param sim? ylem.Simulation
---@param how ylem.Opening
local function open(sim, how)
  local was_polling, runs = core.set_polling(false), process.runs
  process.runs = 0
  check.finally(function()
    process.runs = runs
    core.set_polling(was_polling)
  end, function()
    if how.is_in_run then return calls.suspend(sim, prompt.run, sim, how) end
    prompt.run(sim, how)
  end)
  if how.is_in_run and not engine.handle(sim) then check.fail "the simulation was closed at the prompt" end
end

---@param banner? string
function pause.after_script(banner) open(kept, { banner = banner }) end

---@param sim? ylem.Simulation
---@return string
local function banner_for(sim)
  return ("paused%s. Type continue to go on, help() for help, or exit to leave"):format(
    sim and (" at t = %.6g, step %d"):format(sim.t, sim.steps) or ""
  )
end

---ylem.pause(): opens the prompt. From a hook or a rule, it does so at the end of the step.
function pause.request()
  if process.ranks > 1 then check.fail "ylem.pause cannot work under MPI, where the ranks share no terminal" end
  if process.is_in_task then check.fail "ylem.pause cannot work inside a scan or a study" end
  if process.check or Playback.is_in_hook() then return end
  if process.runs > 0 then
    is_requested = true
  else
    open(process.newest.sim, { banner = banner_for(process.newest.sim) })
  end
end

events.on("between_steps", function(sim, has_stepped)
  local signal = has_stepped and core.poll_signals()
  if signal == "terminate" or signal == "interrupt" and not is_possible() then signals.leave(sim, signal) end
  local is_cut_short = signal == "interrupt" or has_stepped and prompt.replay and prompt.replay:is_interrupted()
  if is_cut_short and command.is_running() then command.interrupt() end
  local is_due = is_requested or signal == "interrupt"
  if prompt.replay then is_due = prompt.replay:is_pausing() end
  is_requested = false
  if is_due then open(sim, { is_in_run = true, banner = banner_for(sim) }) end
end)

events.on("typed", function(sim) open(sim, { is_in_run = true, is_repeat = true }) end)

return pause
