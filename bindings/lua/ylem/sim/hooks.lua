-- Hooks and stopping rules: what runs between steps, and when.
-- Whether a hook is due follows from t and the step count alone, so a resumed run keeps its cadences.
local calls = require "ylem.sim.calls"
local check = require "ylem.util.check"
local clock = require "ylem.sim.clock"
local process = require "ylem.util.process"
local state = require "ylem.sim.state"

local hooks = {}

---@class ylem.Hook also a rule, which has no cadence
---@field action fun(sim: ylem.Simulation): any
---@field number integer in the order that its simulation's were added
---@field cadence? { time?: number, times?: number[], steps?: integer, seconds?: number }
---@field list ylem.Hook[] the one it is in
---@field last_step? integer when it last ran
---@field last_second number
local Hook = check.class "a hook or a rule"

---What is known of a hook or a rule that comes with ylem.
---@class ylem.Traits
---@field label string
---@field attach? fun(sim: ylem.Simulation) called when it joins a simulation, to check that it suits that
---@field uses? function[] the script's functions that it calls

---@type table<function, ylem.Traits>
local traits = setmetatable({}, { __mode = "k" })

---Functions such as ylem.stop.horizon, which make a rule or a hook but are not one.
---@type table<function, string>
hooks.makers = {}

---@param hook ylem.Hook
---@return string
local function cadence_of(hook)
  local key, value = next(hook.cadence or {})
  if not key then return "stop_when" end
  return ("every { %s = %s }"):format(
    key,
    type(value) == "table" and "{ " .. table.concat(value, ", ") .. " }" or value
  )
end

---@param hook ylem.Hook
---@return string what it is, apart from its place in the script
local function kind_of(hook)
  return cadence_of(hook) .. ": " .. (traits[hook.action] and traits[hook.action].label or "function")
end

---@return string
function Hook:__tostring()
  local info = debug.getinfo(self.action, "S")
  return kind_of(self) .. (traits[self.action] and "" or (" at %s:%d"):format(info.short_src, info.linedefined))
end

---Takes it out of its simulation.
function Hook:remove()
  for index, other in ipairs(check.value("the argument of remove", self, check.table).list or {}) do
    if other == self then table.remove(self.list, index) end
  end
  calls.note_steering()
end

---@param piece table
---@return ylem.Hook[] the hooks, and then the rules
local function all_of(piece)
  local all = { unpack(piece.hooks) }
  for _, rule in ipairs(piece.rules) do all[#all + 1] = rule end
  return all
end

---Says what the resumed script has added or left out, and counts the hooks as having run if they had.
---@param piece table
---@param saved { kind: string, has_run: boolean }[]
local function resume(piece, saved)
  for _, hook in ipairs(all_of(piece)) do
    local index = 1
    while saved[index] and saved[index].kind ~= kind_of(hook) do index = index + 1 end
    local earlier = table.remove(saved, index)
    if not earlier then process.warn("the interrupted run had no hook or rule like %s", tostring(hook)) end
    if earlier and not earlier.has_run then hook.last_step = nil end
  end
  for _, earlier in ipairs(saved) do
    process.warn("the interrupted run had a hook or a rule that this one lacks, %s", earlier.kind)
  end
end

local own = state.register {
  name = "hooks",
  create = function() return { hooks = {}, rules = {}, count = 0 } end,
  save = function(piece, sim, occasion)
    local saved = {}
    for index, hook in ipairs(all_of(piece)) do
      saved[index] = { kind = kind_of(hook), has_run = hook.last_step == sim.steps }
    end
    return occasion == "resume" and saved or nil
  end,
  restore = function(piece, saved, sim, occasion)
    for _, hook in ipairs(piece.hooks) do hook.last_step = occasion ~= "restore" and sim.steps or nil end
    if saved and occasion == "resume" then resume(piece, saved) end
  end,
}

function state.attributes.hooks(sim) return own(sim).hooks end
function state.attributes.rules(sim) return own(sim).rules end

---Makes a hook or a rule of the library's. To a resumed script that calls it, it answers as a method does.
---@param given ylem.Traits
---@param body fun(sim: ylem.Simulation): any
---@return fun(sim: ylem.Simulation): any
function hooks.shipped(given, body)
  local method = { call = body }
  local function action(sim)
    if not state.is_simulation(sim) then check.fail("the function from %s takes a simulation", given.label) end
    if given.attach then given.attach(sim) end
    if given.uses then return body(sim) end
    return calls.make(sim, given.label, method)
  end
  traits[action] = given
  return action
end

---The script's own functions that a hook or a rule runs.
---@param action function
---@return function[]
function hooks.scripts_functions(action) return traits[action] and (traits[action].uses or {}) or { action } end

---@param sim ylem.Simulation
---@return ylem.Hook[] the hooks, and then the rules
function hooks.all(sim) return all_of(own(sim)) end

---@param sim ylem.Simulation
---@param list ylem.Hook[]
---@param what string
---@param action function
---@param cadence? table
---@return ylem.Hook
local function add(sim, list, what, action, cadence)
  check.value(what, action, check.kind("a function(sim)", check.func.accepts))
  if hooks.makers[action] then
    check.fail("%s must be called, as in %s()", hooks.makers[action], hooks.makers[action])
  end
  if traits[action] and traits[action].attach then traits[action].attach(sim) end
  own(sim).count = own(sim).count + 1
  local hook =
    { action = action, number = own(sim).count, cadence = cadence, list = list, last_second = process.elapsed() }
  list[#list + 1] = setmetatable(hook, Hook)
  return hook
end

---@param sim ylem.Simulation
---@param cadence { time?: number, times?: number[], steps?: integer, seconds?: number }
---@param action fun(sim: ylem.Simulation)
---@return ylem.Hook
local function every(sim, cadence, action)
  cadence = check.options("sim:every", cadence, {
    time = { check.positive },
    times = { check.list(check.not_negative) },
    steps = { check.integer(1, 2 ^ 31 - 1) },
    seconds = { check.positive },
  })
  if not next(cadence) or next(cadence, next(cadence)) then
    check.fail "sim:every needs exactly one of time, times, steps and seconds"
  end
  if cadence.times then
    local sorted = {}
    for index, t in ipairs(cadence.times) do sorted[index] = t end
    table.sort(sorted)
    cadence.times = sorted
  end
  return add(sim, sim.hooks, "sim:every: the hook", action, cadence)
end

---@param sim ylem.Simulation
---@param rule fun(sim: ylem.Simulation): string?
---@return ylem.Hook
local function stop_when(sim, rule) return add(sim, sim.rules, "sim:stop_when: the rule", rule) end

---@type table<string, ylem.Method>
hooks.methods =
  { every = { call = every, again = every, is_loose = true }, stop_when = { call = stop_when, again = stop_when } }

---@param sim ylem.Simulation
---@param hook ylem.Hook
---@return any
local function visit(sim, hook)
  local known, witness = traits[hook.action], calls.witness(sim)
  if known and not known.uses then return hook.action(sim) end
  if witness then return witness:visit(hook) end
  return calls.run_hook(sim, hook.action)
end

---The first of a cadence's times that is above `t`.
---@param cadence table
---@param t number
---@return number
local function time_after(cadence, t)
  if cadence.time then
    local count = math.floor(t / cadence.time)
    for _ = 1, 3 do
      local time = tonumber(("%.15g"):format(count * cadence.time)) -- 0.3, not 0.30000000000000004
      if time > t then return time end
      count = count + 1
    end
    check.fail("sim:every: time = %g is too short to tell apart at t = %g", cadence.time, t)
  end
  for _, time in ipairs(cadence.times or {}) do
    if time > t then return time end
  end
  return math.huge
end

---The time that the next step must not pass: a hook's, or else `to`.
---@param sim ylem.Simulation
---@param to number
---@return number
function hooks.next_stop(sim, to)
  local t, stop = sim.t, to
  for _, hook in ipairs(sim.hooks) do
    local time = time_after(hook.cadence, t + clock.slack(t))
    if time < stop - clock.slack(time) then stop = time end
  end
  return stop
end

---@param hook ylem.Hook
---@param sim ylem.Simulation
---@return boolean
local function is_due(hook, sim)
  local cadence, t = hook.cadence, sim.t
  if cadence.steps then return sim.steps % cadence.steps == 0 end
  if not cadence.seconds then return time_after(cadence, t - clock.slack(t) - 1e-300) <= t + clock.slack(t) end
  local now = process.elapsed()
  if now - hook.last_second < cadence.seconds then return false end
  hook.last_second = now
  return true
end

---Runs the hooks that are due and have not yet run at this step, in the order they were added.
---@param sim ylem.Simulation
function hooks.run(sim)
  for _, hook in ipairs { unpack(sim.hooks) } do
    if hook.last_step ~= sim.steps and is_due(hook, sim) then
      hook.last_step = sim.steps
      visit(sim, hook)
    end
  end
end

---The reason that the first rule to fire gives.
---@param sim ylem.Simulation
---@return string?
function hooks.verdict(sim)
  for _, rule in ipairs { unpack(sim.rules) } do
    local reason = visit(sim, rule)
    if reason then return type(reason) == "string" and reason or "rule" end
  end
end

return hooks
