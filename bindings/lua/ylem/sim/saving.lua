-- Saving a simulation's state and coming back to it: in memory, or in a checkpoint.
local check = require "ylem.util.check"
local clock = require "ylem.sim.clock"
local core = require "ylem.core"
local hooks = require "ylem.sim.hooks"
local json = require "ylem.util.json"
local landmarks = require "ylem.sim.landmarks"
local steering = require "ylem.sim.steering"
local text = require "ylem.util.text"

local saving = { methods = {} }

---What Lua keeps of a state, beside the engine's fields.
---@class ylem.Notes
---@field memory table sim.memory
---@field tracking table the horizon finder's
---@field gauge ylem.GaugeRecord
---@field run? table what only --resume needs

---@param sim ylem.Simulation
---@return ylem.Notes
function saving.notes(sim)
  local private = sim.private
  return {
    memory = sim.memory,
    tracking = private.tracking,
    gauge = private.in_force,
    landmarks = private.landmarks,
    doubts = private.doubts,
  }
end

---@param sim ylem.Simulation
---@param notes ylem.Notes
local function recall(sim, notes)
  local memory = sim.memory
  for key in pairs(memory) do memory[key] = nil end
  for key, value in pairs(json.copy(notes.memory)) do memory[key] = value end
  sim.private.tracking = json.copy(notes.tracking)
  sim.private.doubts = json.copy(notes.doubts or {})
  clock.read(sim)
end

---@param sim ylem.Simulation
---@param path string
---@param notes ylem.Notes
function saving.write(sim, path, notes) check.ok(core.checkpoint(sim.private.engine, path, json.encode(notes))) end

---A program in C writes notes of its own, or none.
---@param path string
---@return ylem.Notes
function saving.read_notes(path)
  local notes = json.decode(check.ok(core.checkpoint_notes(path)))
  local is_ours = type(notes) == "table" and type(notes.memory) == "table" and type(notes.tracking) == "table"
  return is_ours and notes or { memory = {}, tracking = { surfaces = {} } }
end

---@param sim ylem.Simulation
---@param path string
---@param notes ylem.Notes
function saving.load(sim, path, notes)
  check.ok(core.restore(sim.private.engine, path))
  landmarks.adopt(sim, notes.landmarks or sim.private.landmarks)
  recall(sim, notes)
end

---@param sim ylem.Simulation
---@param path string
function saving.methods.checkpoint(sim, path)
  saving.write(sim, check.value("sim:checkpoint: the path", path, check.path), saving.notes(sim))
end

---Loads a checkpoint under this simulation's own gauge.
---@param sim ylem.Simulation
---@param path string
function saving.methods.restore(sim, path)
  local notes, saved = saving.read_notes(check.value("sim:restore: the path", path, check.path)), {}
  steering.refresh(sim)
  saving.load(sim, path, notes)
  for _, field in ipairs(notes.gauge and notes.gauge.own or {}) do saved[field.name] = true end
  steering.start_fields(sim, saved)
  for _, hook in ipairs(sim.hooks) do hook.last_step = nil end
end

---@class ylem.Mark
---@field t number
local Mark, mark_kind = check.class "a mark from sim:mark()"

---@return string
function Mark:__tostring() return "mark at t = " .. text.number(self.t) end

---@param sim ylem.Simulation
---@return ylem.Mark
function saving.methods.mark(sim)
  local private = sim.private
  collectgarbage() -- it cannot see the memory that dropped marks hold
  local notes = json.copy(saving.notes(sim))
  local state = not (private.resume and private.resume.is_skipping) and check.ok(core.mark(private.engine))
  return setmetatable({
    t = sim.t,
    state = state,
    notes = notes,
    owner = private.config,
    gauge = private.gauge,
    recorded = private.recorded,
  }, Mark)
end

---Goes back to a mark, and to the gauge that was in force then.
---@param sim ylem.Simulation
---@param mark ylem.Mark
function saving.methods.rewind(sim, mark)
  local private = sim.private
  check.value("the argument of sim:rewind", mark, mark_kind)
  if mark.owner ~= private.config then check.fail "sim:rewind: this mark was made by another simulation" end
  if not mark.state then check.fail "sim:rewind: this mark was made before the checkpoint that the run resumed from" end
  check.ok(core.set_gauge(private.engine, mark.notes.gauge))
  landmarks.adopt(sim, mark.notes.landmarks)
  check.ok(core.rewind(private.engine, mark.state))
  private.gauge, private.recorded = mark.gauge, mark.recorded
  recall(sim, mark.notes)
  steering.adopt(sim, mark.notes.gauge)
  hooks.settle(sim)
end

return saving
