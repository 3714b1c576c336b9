-- The journal of a simulation with an output folder: what it has told its script.
--
-- A resumed script runs again from the top, and is given the same answers until it reaches the checkpoint. So it
-- rebuilds its own variables, closures, hooks and gauge. The visits to hooks are noted too, but a stretch of them is
-- dropped if it has changed nothing but sim.memory, so most journals stay short.
local Closures = require "ylem.output.closures"
local calls = require "ylem.sim.calls"
local clock = require "ylem.sim.clock"
local core = require "ylem.core"
local data = require "ylem.util.data"
local json = require "ylem.util.json"
local process = require "ylem.util.process"
local text = require "ylem.util.text"

---@class ylem.Entry one of: an answer, the start of a run, a visit, typed input, or a change of sim.memory
---@field name? string the method that answered
---@field begins? string
---@field asks? string the arguments of either
---@field results? table[] each value in a list of its own, since JSON has no nil
---@field failure? string
---@field visits? integer the hook's number
---@field typed? string
---@field is_interruption? boolean Ctrl-C broke off what was typed
---@field memory? table all of it
---@field key? string one entry of it, with `value`
---@field value? any
---@field clock? ylem.Reading if that has changed
---@field taken? integer the steps taken so far, rewound ones included

---@class ylem.Journal
---@field sim ylem.Simulation
---@field entries ylem.Entry[]
---@field size integer how many values they hold
---@field taken integer
---@field stretch? { first: integer, size: integer, closures?: ylem.Closures, is_steered?: boolean }
---@field credit integer how many variables may be copied to tell whether a stretch can be dropped
---@field is_full? boolean
local Journal = {}
Journal.__index = Journal

local LONGEST_STRETCH, LARGEST = 1e5, 2e7 -- in values
local ENTRY_SIZE, FIRST_CREDIT, CREDIT_PER_VISIT, LONGEST_ARGUMENTS = 8, 1e6, 200, 160

---@param sim ylem.Simulation
---@return ylem.Journal
function Journal.new(sim)
  local journal = { sim = sim, entries = {}, size = 0, taken = 0, credit = FIRST_CREDIT }
  journal.encoded = setmetatable({}, { __mode = "k" })
  return setmetatable(journal, Journal)
end

---@param value any
---@param depth integer
---@return string
local function spelled(value, depth)
  if type(value) == "number" then return ("%.17g"):format(value) end
  if type(value) ~= "table" or getmetatable(value) or depth > 2 then return text.value(value) end
  local parts = {}
  for index = 1, math.min(#value, 4) do parts[index] = spelled(value[index], depth + 1) end
  for _, key in ipairs(text.keys(value)) do
    parts[#parts + 1] = key ~= "progress" and key .. " = " .. spelled(value[key], depth + 1) or nil
  end
  return "{ " .. table.concat(parts, ", ") .. " }"
end

---A call's arguments as text, enough to tell that a resumed script asks something else.
---@param method ylem.Method
---@param ... any
---@return string?
function Journal.arguments(method, ...)
  if method.is_loose or method.again then return nil end
  local parts = {}
  for index = 1, select("#", ...) do parts[index] = spelled(select(index, ...), 0) end
  return table.concat(parts, ", "):sub(1, LONGEST_ARGUMENTS)
end

---@param entry ylem.Entry
---@param size? integer of what it holds
function Journal:add(entry, size)
  if self.is_full then return end
  local reading = clock.reading(self.sim)
  if reading ~= self.reading then
    self.reading, entry.clock, entry.taken = reading, reading, self.taken
  end
  self.entries[#self.entries + 1], self.size = entry, self.size + ENTRY_SIZE + (size or 0)
  if self.size < LARGEST or self.stretch then return end
  self.is_full, self.entries = true, {}
  process.warn("this run can no longer be resumed: %s", Journal.TOO_LONG)
end

Journal.TOO_LONG = "the script has been told too much to note it all. Keep what hooks remember in sim.memory"

---Drops the visits since the last such call, if a resumed script can do without them.
function Journal:close_stretch()
  local stretch, entries = self.stretch, self.entries
  if not stretch then return end
  self.stretch = nil
  local has_changed = stretch.is_steered or not stretch.closures or stretch.closures:may_have_changed()
  if core.max_over_ranks(has_changed and 1 or 0) > 0 then return end
  local before = entries[stretch.first - 1]
  local is_superseded = before and before.memory and not before.name
  for index = #entries, stretch.first - (is_superseded and 1 or 0), -1 do entries[index] = nil end
  local memory, size = data.copy(self.sim.memory)
  self.size, self.reading, self.credit = stretch.size, nil, self.credit - size
  self:add({ memory = memory }, is_superseded and -ENTRY_SIZE or size)
end

---@param hook ylem.Hook
---@return any
function Journal:visit(hook)
  if self.stretch and self.size - self.stretch.size > LONGEST_STRETCH then self:close_stretch() end
  if not self.stretch then
    local closures = self.credit > 0 and Closures.of(self.sim) or nil
    self.stretch = { first = #self.entries + 1, size = self.size, closures = closures }
    self.credit = self.credit - (closures and closures.size or 0)
  end
  local entry = { visits = hook.number, failure = "" }
  self.credit = self.credit + CREDIT_PER_VISIT
  self:add(entry)
  local result = calls.run_hook(self.sim, hook.action)
  entry.failure = nil
  return result
end

function Journal:note_steering()
  if self.stretch then self.stretch.is_steered = true end
end

---@param key string
---@param value any
function Journal:note_memory(key, value)
  local copy, size = data.copy(value)
  self:add({ key = key, value = copy }, size)
end

---@param code string
function Journal:note_typed(code)
  self:close_stretch()
  self:add { typed = code }
end

---@param entry ylem.Entry
---@param method ylem.Method
---@param succeeded boolean
---@param ... any
---@return any ...
function Journal:note_answer(entry, method, succeeded, ...)
  local boxes = {}
  for index = 1, succeeded and not method.again and select("#", ...) or 0 do boxes[index] = { (select(index, ...)) } end
  if method.continue then self:close_stretch() end
  local results, size = data.copy(boxes)
  entry.results, entry.failure = results, not succeeded and tostring((...)) or nil
  entry.memory = method.replaces_memory and data.copy(self.sim.memory) or nil
  self:add(entry, size)
  if not succeeded then error((...), 0) end
  return ...
end

---@param name string
---@param method ylem.Method
---@param ... any
---@return any ...
function Journal:call(name, method, ...)
  local asks = Journal.arguments(method, ...)
  if method.continue then self:add { begins = name, asks = asks } end
  return self:note_answer(
    { name = name, asks = not method.continue and asks or nil },
    method,
    pcall(method.call, self.sim, ...)
  )
end

---@return table
function Journal:save()
  self:close_stretch()
  local entries = {}
  for index, entry in ipairs(self.entries) do
    self.encoded[entry] = self.encoded[entry] or json.encoded(entry)
    entries[index] = self.encoded[entry]
  end
  return { entries = entries, taken = self.taken, is_full = self.is_full }
end

return Journal
