-- Leading a resumed script along its journal, without computing, until it reaches the checkpoint.
local Journal = require "ylem.output.journal"
local calls = require "ylem.sim.calls"
local check = require "ylem.util.check"
local clock = require "ylem.sim.clock"
local data = require "ylem.util.data"
local events = require "ylem.sim.events"
local hooks = require "ylem.sim.hooks"
local memory = require "ylem.sim.memory"
local process = require "ylem.util.process"

---@class ylem.Playback
---@field journal ylem.Journal the new one, which takes over each entry that has been played
---@field entries ylem.Entry[]
---@field next integer
---@field t number the checkpoint's
---@field lacks_steering? boolean whether it has no entries for the methods that a script repeats in earnest
---@field arrive fun() loads the checkpoint
---@field has_arrived? boolean
---@field is_visiting? boolean
---@field refusal? string which stands, even if the script catches the error
local Playback = {}
Playback.__index = Playback

local visits = 0

---Whether a hook is being run again, for a step that is long past.
---@return boolean
function Playback.is_in_hook() return visits > 0 end

---@param journal ylem.Journal
---@param saved table from Journal:save
---@param t number
---@param arrive fun()
---@return ylem.Playback
function Playback.new(journal, saved, t, arrive)
  local playback = { journal = journal, entries = saved.entries, next = 1, t = t, arrive = arrive }
  playback.lacks_steering, playback.taken = saved.lacks_steering, saved.taken
  return setmetatable(playback, Playback)
end

---@param format string
---@param ... any
function Playback:refuse(format, ...)
  local advice = "Resume with the script and parameters that run.json names, or start again with --overwrite"
  self.refusal = self.refusal or ("%scannot resume: %s. %s"):format(check.where(), format:format(...), advice)
  error(self.refusal, 0)
end

---@param taken? integer
function Playback:count_steps(taken)
  local journal = self.journal
  process.steps, journal.taken = process.steps + (taken or journal.taken) - journal.taken, taken or journal.taken
end

---Moves past the next entry, and shows the script the time and the memory that it had then.
---@return ylem.Entry
function Playback:take()
  local entry, sim = self.entries[self.next], self.journal.sim
  self.next = self.next + 1
  if entry.clock then clock.show(sim, entry.clock) end
  self:count_steps(entry.taken)
  if entry.memory then memory.replace(sim, entry.memory) end
  if entry.key then sim.memory[entry.key] = data.copy(entry.value) end
  self.journal:add(entry, select(2, data.copy(entry.results or entry.memory)))
  return entry
end

---The next entry that is more than a change of the memory; nil at the checkpoint.
---@return ylem.Entry?
function Playback:peek()
  if self.refusal then error(self.refusal, 0) end
  local entry = self.entries[self.next]
  while entry and (entry.memory or entry.key) and not entry.name do
    self:take()
    entry = self.entries[self.next]
  end
  return entry
end

---Whether Ctrl-C broke off a command here.
---@return boolean?
function Playback:is_interrupted() return self.entries[self.next] and self.entries[self.next].is_interruption end

function Playback:pass_interruption()
  if self:is_interrupted() then self:take() end
end

function Playback:catch_up()
  self.arrive()
  self:count_steps(self.taken)
  self.has_arrived = true
end

---@param entry? ylem.Entry
---@return string
local function deed(entry)
  local name = entry and (entry.name or entry.begins)
  if name then return "called " .. (name == "any" and "sim:run" or name) end
  return entry and entry.typed and "opened the prompt" or "did not"
end

---@param entry ylem.Entry
---@param method ylem.Method
---@param ... any
---@return any ...
function Playback:answer(entry, method, ...)
  if entry.failure then error(entry.failure, 0) end
  if self:is_interrupted() then
    if method.again then method.again(self.journal.sim, ...) end
    error("interrupted", 0)
  end
  if method.again then return method.again(self.journal.sim, ...) end
  local results = {}
  for index, box in ipairs(entry.results) do results[index] = data.copy(box[1]) end
  return unpack(results, 1, #entry.results)
end

---@param entry ylem.Entry
function Playback:visit(entry)
  local sim, found = self.journal.sim, nil
  for _, hook in ipairs(hooks.all(sim)) do found = hook.number == entry.visits and hook or found end
  -- One that an earlier hook removed at the same step still had its turn.
  found = found or self.known[entry.visits]
  if not found then
    self:refuse("the interrupted run had a hook or a rule, its number %d, that this one lacks", entry.visits)
  end
  visits, self.is_visiting = visits + 1, true
  local succeeded, failure = pcall(calls.run_hook, sim, found.action)
  visits, self.is_visiting = visits - 1, false
  if not succeeded and not entry.failure then error(failure, 0) end
end

---Plays what happened during a run. Returns its answer, or nil if the checkpoint was written before that.
---@param name string
---@return ylem.Entry?
function Playback:play_run(name)
  self.known = self.known or {}
  while not self.has_arrived and self:peek() do
    local entry = self:peek()
    for _, hook in ipairs(hooks.all(self.journal.sim)) do self.known[hook.number] = hook end
    if entry.name == name then return self:take() end
    if entry.typed then
      events.emit("typed", self.journal.sim)
    elseif entry.visits then
      self:visit(self:take())
    else
      self:refuse(
        "a hook or a rule of the interrupted run %s at t = %.6g, and now does not",
        deed(entry),
        self.journal.sim.t
      )
    end
  end
end

---@param name string
---@param method ylem.Method
---@param ... any
---@return any ...
function Playback:run(name, method, ...)
  local journal, begun, asks = self.journal, self:take(), Journal.arguments(method, ...)
  local from, asked = { steps = journal.sim.steps }, begun.asks
  begun.begins, begun.asks = name, asks
  local answer = self:play_run(name)
  if answer and asked and asked ~= asks then
    begun.asks = asked
    process.warn(
      "%s%s(%s) is not done again: before the checkpoint it ran as %s(%s)",
      check.where(),
      name,
      asks,
      name,
      asked
    )
  end
  if answer then return self:answer(answer, method) end
  if not self.has_arrived then
    if method.check_reach then method.check_reach(self.t, ...) end
    self:catch_up()
  end
  return journal:note_answer({ name = name }, method, pcall(method.continue, journal.sim, from, ...))
end

---@param name string
---@param method ylem.Method
---@param ... any
---@return any ...
function Playback:call(name, method, ...)
  local entry = self:peek()
  if self.lacks_steering and method.again and not method.replaces_memory then
    return self.journal:note_answer({ name = name }, method, pcall(method.again, self.journal.sim, ...))
  end
  if not entry and not self.is_visiting then
    self:catch_up()
    return self.journal:call(name, method, ...)
  end
  local expected = entry and (method.continue and entry.begins or not method.continue and entry.name)
  if expected ~= name and expected ~= "any" then
    self:refuse("the script calls %s where the interrupted one %s", name, deed(entry))
  end
  if method.continue then return self:run(name, method, ...) end
  local asks = Journal.arguments(method, ...)
  if entry.asks and entry.asks ~= asks then
    self:refuse("the script calls %s(%s) where the interrupted one called %s(%s)", name, asks, name, entry.asks)
  end
  return self:answer(self:take(), method, ...)
end

---What was typed next; nil if nothing more was. At the checkpoint, that loads it.
---@return string? code, boolean? is_void whether it was broken off before any call, and so might never end
function Playback:next_typed()
  local entry = self:peek()
  if not entry then return self:catch_up() end
  if not entry.typed then return "continue" end
  return self:take().typed, self:is_interrupted()
end

return Playback
