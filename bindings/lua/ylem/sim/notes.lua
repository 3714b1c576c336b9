-- The notes in a checkpoint: what each owner of state saved, as JSON.
local check = require "ylem.util.check"
local core = require "ylem.core"
local json = require "ylem.util.json"
local state = require "ylem.sim.state"

local notes = {}

local FORMAT_VERSION = 2

---Version 1 noted only the answers to the script's own calls, each when it was given.
---@param run table
---@param memory table
---@return table
local function journal_of_version_1(run, memory)
  local entries = { { memory = memory } }
  for _, old in ipairs(run.journal) do
    local name, result = "sim:" .. old.name, old.name == "run" and old.results[1]
    if result then result[1].doubts = {} end
    entries[#entries + 1] = (old.name == "run" or old.name == "step") and { begins = name } or nil
    local clock = { t = old.t, steps = old.steps, dt = 0, repairs = result and result[1].repairs or 0 }
    entries[#entries + 1] = { name = name, results = old.results, failure = old.failure, clock = clock }
  end
  entries[#entries + 1] = { begins = "any" }
  return { entries = entries, lacks_steering = true }
end

---@param old table
---@return table
local function from_version_1(old)
  local new, run = { memory = old.memory, horizons = old.tracking, gauge = { in_force = old.gauge } }, old.run
  new.drain = old.memory.drained
  if not run then return new end
  new.gauge.history, new.folder, new.run = run.history, run.folder, { reason = run.reason }
  new.origin, new.journal = { signature = run.signature, is_dated = true }, journal_of_version_1(run, old.memory)
  return new
end

---@param sim ylem.Simulation
---@param occasion ylem.Occasion
---@return string
function notes.take(sim, occasion)
  local all = state.gather("save", sim, occasion)
  all.format_version = FORMAT_VERSION
  return json.encode(all)
end

---A program in C writes notes of its own, or none.
---@param source string
---@return table<string, any>
function notes.parse(source)
  local all = json.decode(source)
  if type(all) ~= "table" or type(all.memory) ~= "table" then return {} end
  if all.format_version == FORMAT_VERSION then return all end
  return type(all.tracking) == "table" and from_version_1(all) or {}
end

---@param path string
---@return table<string, any>
function notes.read(path) return notes.parse(check.ok(core.checkpoint_notes(path))) end

return notes
