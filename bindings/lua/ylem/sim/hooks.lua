-- Hooks and stopping rules: what runs between steps, and when.
-- Whether a hook is due follows from t and the step count alone, so a resumed run keeps its cadences.
local check = require "ylem.util.check"
local clock = require "ylem.sim.clock"
local process = require "ylem.util.process"

local hooks = {}

---@class ylem.Hook also a rule, which has no cadence
---@field action fun(sim: ylem.Simulation): any
---@field cadence? { time?: number, times?: number[], steps?: integer, seconds?: number }
---@field list ylem.Hook[] the one it is in
---@field last_step? integer when it last ran
---@field last_second number
local Hook = check.class "a hook or a rule"

---Takes it out of its simulation.
function Hook:remove()
  for index, other in ipairs(check.value("the argument of remove", self, check.table).list or {}) do
    if other == self then table.remove(self.list, index) end
  end
end

---@return string
function Hook:__tostring()
  local info = debug.getinfo(self.action, "S")
  local key, value = next(self.cadence or {})
  local when = key
      and ("every { %s = %s }: "):format(
        key,
        type(value) == "table" and "{ " .. table.concat(value, ", ") .. " }" or value
      )
    or "stop_when: "
  return when .. (hooks.labels[self.action] or ("function at %s:%d"):format(info.short_src, info.linedefined))
end

---What the shipped hooks and rules are called.
---@type table<function, string>
hooks.labels = setmetatable({}, { __mode = "k" })

---Shipped hooks can ask to be told when they join a simulation, to check that they suit it.
---@type table<function, fun(sim: ylem.Simulation)>
hooks.on_attach = setmetatable({}, { __mode = "k" })

---Functions such as ylem.stop.horizon, which make a rule or a hook but are not one.
---@type table<function, string>
hooks.makers = {}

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
  if hooks.on_attach[action] then hooks.on_attach[action](sim) end
  list[#list + 1] =
    setmetatable({ action = action, cadence = cadence, list = list, last_second = process.elapsed() }, Hook)
  return list[#list]
end

hooks.methods = {}

---@param sim ylem.Simulation
---@param cadence { time?: number, times?: number[], steps?: integer, seconds?: number }
---@param action fun(sim: ylem.Simulation)
---@return ylem.Hook
function hooks.methods.every(sim, cadence, action)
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
function hooks.methods.stop_when(sim, rule) return add(sim, sim.rules, "sim:stop_when: the rule", rule) end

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
      hook.action(sim)
    end
  end
end

---Counts all hooks as having run at this step, as they had when its state was saved.
---@param sim ylem.Simulation
function hooks.settle(sim)
  for _, hook in ipairs(sim.hooks) do hook.last_step = sim.steps end
end

---The reason that the first rule to fire gives.
---@param sim ylem.Simulation
---@return string?
function hooks.verdict(sim)
  for _, rule in ipairs { unpack(sim.rules) } do
    local reason = rule.action(sim)
    if reason then return type(reason) == "string" and reason or "rule" end
  end
end

return hooks
