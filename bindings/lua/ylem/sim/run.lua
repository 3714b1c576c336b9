-- The loop: a step, then the hooks, the rules, and whatever they or a signal asked for.
local Progress = require "ylem.sim.progress"
local check = require "ylem.util.check"
local clock = require "ylem.sim.clock"
local core = require "ylem.core"
local doubts = require "ylem.sim.doubts"
local hooks = require "ylem.sim.hooks"
local pause = require "ylem.program.pause"
local process = require "ylem.util.process"
local resume = require "ylem.output.resume"
local run_record = require "ylem.output.record"
local saving = require "ylem.sim.saving"
local steering = require "ylem.sim.steering"

local run = {}

---@class ylem.Result
---@field reason string "time", or what a rule returned
---@field t number
---@field steps integer
---@field repairs integer
---@field horizon? ylem.Horizon
---@field doubts string[]

local INTERRUPTED = 130

---@param sim ylem.Simulation
---@param message string
local function break_down(sim, message)
  local folder, undefined = sim.private.folder, steering.find_undefined(sim)
  if undefined then
    local advice = "look for a root or a logarithm of a negative number, or a division by zero"
    message = ("%s; %s. The state at t = %.6g is kept"):format(undefined, advice, sim.t)
  end
  if folder then
    local saved, path = pcall(function()
      local file = folder:claim("last_good_state.h5", true)
      saving.write(sim, file, saving.notes(sim))
      return file
    end)
    message = message .. (saved and ", and saved in " .. path or ", but could not be saved: " .. path)
  end
  local diagnosis = steering.diagnose(sim)
  check.fail("%s%s", message, diagnosis and ". Note that " .. diagnosis or "")
end

---@param sim ylem.Simulation
---@param to number
local function take_step(sim, to)
  steering.refresh(sim)
  local done, message, cause = core.step(sim.private.engine, hooks.next_stop(sim, to))
  if cause == "breakdown" then break_down(sim, message) end
  check.ok(done, message)
  process.steps = process.steps + 1
  clock.read(sim)
  hooks.run(sim)
end

---@param sim ylem.Simulation
---@param signal "terminate"|"interrupt"
---@param reason? string
local function leave(sim, signal, reason)
  local saved = sim.private.journal and ("; ylem --resume goes on from " .. resume.checkpoint(sim, reason))
  process.status ""
  process.exit(
    signal == "interrupt" and INTERRUPTED or saved and 0 or 143,
    ("stopped by a signal at t = %.6g%s"):format(
      sim.t,
      saved or "; nothing was saved, as the simulation has no output folder"
    )
  )
end

---Checkpoints come last, so that they hold all that this step's hooks and rules have done.
---@param sim ylem.Simulation
---@param reason? string
local function attend(sim, reason)
  local private, signal = sim.private, core.poll_signals()
  local lasting_reason = reason ~= "wall_time" and reason or nil
  if signal == "terminate" or signal == "interrupt" and not pause.is_possible() then
    leave(sim, signal, lasting_reason)
  end
  pause.attend(sim, signal == "interrupt")
  if private.wants_checkpoint and private.journal then
    private.wants_checkpoint = false
    resume.checkpoint(sim, lasting_reason)
  end
end

---@param sim ylem.Simulation
---@param goal { to: number, steps: number, obeys_rules: boolean }
---@param progress ylem.Progress
---@return string reason
local function loop(sim, goal, progress)
  local saved = sim.private.resume
  if saved and goal.to < saved.t - clock.slack(saved.t) then
    check.fail("sim:run: to = %g is in the past, as the checkpoint is at t = %g", goal.to, saved.t)
  end
  local reason = saved and resume.catch_up(sim)
  progress.steps, progress.repairs = sim.steps, sim.repairs
  if sim.private.folder then run_record.write(sim) end
  hooks.run(sim)
  pause.attend(sim, false)
  while not reason and sim.t < goal.to - clock.slack(sim.t) and sim.steps < goal.steps do
    take_step(sim, goal.to)
    reason = goal.obeys_rules and hooks.verdict(sim) or nil
    attend(sim, reason)
    progress:update()
  end
  if sim.private.folder then run_record.write(sim) end
  return reason or "time"
end

---@param sim ylem.Simulation
---@param goal { to: number, steps: number, obeys_rules: boolean }
---@param shows_progress boolean
---@return string reason
local function advance(sim, goal, shows_progress)
  if process.check then process.finish_check() end
  local progress, was_polling = Progress.new(sim, goal.to, shows_progress), core.set_polling(true)
  process.newest.sim, pause.runs = sim, pause.runs + 1
  return check.finally(function()
    core.set_polling(was_polling)
    pause.runs = pause.runs - 1
    progress:finish()
  end, loop, sim, goal, progress)
end

---Takes steps. Hooks run as usual; stopping rules are not asked.
---@param sim ylem.Simulation
---@param count? integer
function run.step(sim, count)
  count = count == nil and 1 or check.value("sim:step: the count", count, check.integer(0, 2 ^ 31 - 1))
  advance(sim, { to = math.huge, steps = sim.steps + count, obeys_rules = false }, false)
end

---@param sim ylem.Simulation
---@param options? { to?: number, progress?: boolean }
---@return ylem.Result
function run.run(sim, options)
  if type(options) == "number" then check.fail("write sim:run { to = %g }", options) end
  local a_time = check.kind("a time", function(v) return type(v) == "number" and v == v end)
  options = check.options(
    "sim:run",
    options,
    { to = { a_time, default = math.huge }, progress = { check.boolean, default = true } }
  )
  if options.to == math.huge and #sim.rules == 0 then
    check.fail "sim:run would never end: give `to`, or add a rule with sim:stop_when"
  end
  if options.to < sim.t - clock.slack(sim.t) then
    check.fail("sim:run: to = %g is in the past, as t = %g", options.to, sim.t)
  end
  local reason = advance(sim, { to = options.to, steps = math.huge, obeys_rules = true }, options.progress)
  local result = { reason = reason, t = sim.t, steps = sim.steps, repairs = sim.repairs, horizon = (sim:horizon()) }
  local has_ended_badly = reason == "coordinate_shock" or sim.repairs > 0
  local diagnosis = has_ended_badly and steering.diagnose(sim)
  if diagnosis then doubts.raise(sim, "slicing", diagnosis) end
  result.doubts = doubts.list(sim)
  return result
end

return run
