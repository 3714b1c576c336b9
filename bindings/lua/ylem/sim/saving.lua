-- Saving a simulation's state in a checkpoint, and coming back to it.
local check = require "ylem.util.check"
local clock = require "ylem.sim.clock"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local notes = require "ylem.sim.notes"
local state = require "ylem.sim.state"
local steering = require "ylem.sim.steering"

local saving = {}

---@param sim ylem.Simulation
---@param path string
---@param occasion ylem.Occasion
function saving.write(sim, path, occasion)
  check.ok(core.checkpoint(engine.handle(sim), path, notes.take(sim, occasion)))
end

---@param sim ylem.Simulation
---@param fields string|userdata a checkpoint's path, or the engine's mark
---@param saved table<string, any> its notes
---@param occasion ylem.Occasion
function saving.load(sim, fields, saved, occasion)
  state.scatter("prepare", sim, saved, occasion)
  check.ok((type(fields) == "string" and core.restore or core.rewind)(engine.handle(sim), fields))
  clock.read(sim)
  state.scatter("restore", sim, saved, occasion)
end

---@param sim ylem.Simulation
---@param path string
local function checkpoint(sim, path)
  saving.write(sim, check.value("sim:checkpoint: the path", path, check.path), "restore")
end

---Loads a checkpoint under this simulation's own gauge.
---@param sim ylem.Simulation
---@param path string
local function restore(sim, path)
  local saved, existing = notes.read(check.value("sim:restore: the path", path, check.path)), {}
  saving.load(sim, path, saved, "restore")
  for _, field in ipairs(saved.gauge and saved.gauge.in_force.own or {}) do existing[field.name] = true end
  steering.start_fields(sim, existing)
end

---@type table<string, ylem.Method>
saving.methods = {
  checkpoint = { call = checkpoint, is_loose = true },
  restore = { call = restore, is_exclusive = true, is_loose = true, replaces_memory = true },
}

return saving
