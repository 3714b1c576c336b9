-- The loop: a step, then the hooks, the rules, and whatever the floors above have to do.
local Progress = require "ylem.sim.progress"
local check = require "ylem.util.check"
local clock = require "ylem.sim.clock"
local core = require "ylem.core"
local diagnosis = require "ylem.sim.diagnosis"
local doubts = require "ylem.sim.doubts"
local engine = require "ylem.sim.engine"
local events = require "ylem.sim.events"
local gauge = require "ylem.sim.gauge"
local hooks = require "ylem.sim.hooks"
local process = require "ylem.util.process"
local state = require "ylem.sim.state"

local run = {}

---@class ylem.Result
---@field reason string "time", or what a rule returned
---@field t number
---@field steps integer
---@field repairs integer
---@field horizon? ylem.Horizon
---@field doubts string[]

---@alias ylem.Goal { to: number, steps: number, obeys_rules: boolean, is_shown?: boolean, is_continued?: boolean }
---@alias ylem.Interruption { steps: integer } the count when the interrupted call began

-- Why the run in progress ends at this step, if it does. A resumed run gets a new allowance of wall time.
local own = state.register {
  name = "run",
  create = function() return {} end,
  save = function(piece, _, occasion)
    return occasion == "resume" and { reason = piece.reason ~= "wall_time" and piece.reason or nil } or nil
  end,
  restore = function(piece, saved, _, occasion)
    if occasion == "resume" then piece.reason = saved.reason end
  end,
}

---@param sim ylem.Simulation
---@param message string the engine's
local function break_down(sim, message)
  local undefined, amplifying = diagnosis.undefined(sim), diagnosis.amplifying(sim)
  local advice = "look for a root or a logarithm of a negative number, or a division by zero"
  local remarks =
    { undefined and ("%s; %s. The state at t = %.6g is kept"):format(undefined, advice, sim.t) or message }
  events.emit("breakdown", sim, remarks)
  check.fail("%s%s", table.concat(remarks, ", "), amplifying and ". Note that " .. amplifying or "")
end

---@param sim ylem.Simulation
---@param to number
local function take_step(sim, to)
  engine.check_fluid(sim)
  gauge.refresh(sim)
  local done, message, cause = core.step(engine.handle(sim), hooks.next_stop(sim, to))
  if cause == "breakdown" then break_down(sim, message) end
  check.ok(done, message)
  process.steps = process.steps + 1
  clock.read(sim)
  events.emit("stepped", sim)
  hooks.run(sim)
end

---@param sim ylem.Simulation
---@param goal ylem.Goal
---@param progress ylem.Progress
---@return string reason
local function loop(sim, goal, progress)
  local piece = own(sim)
  if not goal.is_continued then
    piece.reason = nil
    hooks.run(sim)
    events.emit("between_steps", sim, false)
  end
  while not piece.reason and sim.t < goal.to - clock.slack(sim.t) and sim.steps < goal.steps do
    take_step(sim, goal.to)
    piece.reason = goal.obeys_rules and hooks.verdict(sim) or nil
    events.emit("between_steps", sim, true)
    events.emit("step_complete", sim, piece.reason)
    progress:update()
  end
  return piece.reason or "time"
end

---@param sim ylem.Simulation
---@param goal ylem.Goal
---@return string reason
local function advance(sim, goal)
  if process.check then process.finish_check() end
  local progress, outer_reason =
    Progress.new(sim, goal.to, goal.is_shown), not goal.is_continued and own(sim).reason or nil
  events.emit("run_begins", sim)
  local was_polling = core.set_polling(true)
  process.newest.sim, process.runs = sim, process.runs + 1
  return check.finally(function(failure)
    core.set_polling(was_polling)
    process.runs, own(sim).reason = process.runs - 1, outer_reason
    progress:finish()
    if not failure then events.emit("run_ends", sim) end
  end, loop, sim, goal, progress)
end

---Takes steps. Hooks run as usual; stopping rules are not asked.
---@param sim ylem.Simulation
---@param from? ylem.Interruption
---@param count? integer
local function step(sim, from, count)
  count = count == nil and 1 or check.value("sim:step: the count", count, check.integer(0, 2 ^ 31 - 1))
  advance(sim, { to = math.huge, steps = (from or sim).steps + count, obeys_rules = false, is_continued = from ~= nil })
end

local TIME = check.kind("a time", function(v) return type(v) == "number" and v == v end)

---@param t number the present time
---@param options? { to?: number, progress?: boolean }
---@return { to: number, progress: boolean }
local function read_options(t, options)
  if type(options) == "number" then check.fail("write sim:run { to = %g }", options) end
  options = check.options(
    "sim:run",
    options,
    { to = { TIME, default = math.huge }, progress = { check.boolean, default = true } }
  )
  if options.to < t - clock.slack(t) then check.fail("sim:run: to = %g is in the past, as t = %g", options.to, t) end
  return options
end

---@param sim ylem.Simulation
---@param from? ylem.Interruption
---@param options? { to?: number, progress?: boolean }
---@return ylem.Result
local function run_to(sim, from, options)
  options = read_options(sim.t, options)
  if options.to == math.huge and #sim.rules == 0 and not from then
    check.fail "sim:run would never end: give `to`, or add a rule with sim:stop_when"
  end
  local goal =
    { to = options.to, steps = math.huge, obeys_rules = true, is_shown = options.progress, is_continued = from ~= nil }
  local result = { reason = advance(sim, goal), t = sim.t, steps = sim.steps, repairs = sim.repairs }
  local amplifying = (result.reason == "coordinate_shock" or sim.repairs > 0) and diagnosis.amplifying(sim)
  if amplifying then doubts.raise(sim, "slicing", amplifying) end
  events.emit("result", sim, result)
  result.doubts = doubts.list(sim)
  return result
end

---@type table<string, ylem.Method>
run.methods = {
  step = { call = function(sim, count) step(sim, nil, count) end, continue = step, is_exclusive = true },
  run = {
    call = function(sim, options) return run_to(sim, nil, options) end,
    continue = run_to,
    check_reach = read_options,
    is_exclusive = true,
  },
}

return run
