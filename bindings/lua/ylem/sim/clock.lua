-- A simulation's time and counts, as Lua sees them.
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local state = require "ylem.sim.state"

local clock = {}

---@class ylem.Reading
---@field t number
---@field dt number
---@field steps integer
---@field repairs integer
---@field last_repair? { t: number, site: number[] }

local own = state.register { name = "clock", create = function() return {} end }

for _, name in ipairs { "t", "dt", "steps", "repairs" } do
  state.attributes[name] = function(sim) return own(sim).reading[name] end
end

function state.attributes.last_repair(sim)
  local last = own(sim).reading.last_repair
  return last and { t = last.t, unpack(last.site) }
end

---Takes a new reading from the engine.
---@param sim ylem.Simulation
function clock.read(sim)
  local t, dt, steps, repairs, repair_t, x, y, z = core.progress(engine.handle(sim))
  local last_repair = repairs > 0 and { t = repair_t, site = { x, y, z } } or nil
  own(sim).reading = { t = t, dt = dt, steps = steps, repairs = repairs, last_repair = last_repair }
end

---A reading never changes, so two that are the same table are the same moment.
---@param sim ylem.Simulation
---@return ylem.Reading
function clock.reading(sim) return own(sim).reading end

---Shows an earlier reading, while a resumed script catches up.
---@param sim ylem.Simulation
---@param reading ylem.Reading
function clock.show(sim, reading) own(sim).reading = reading end

---How far apart two times may be and still count as the same.
---@param t number
---@return number
function clock.slack(t) return 1e-12 * math.abs(t) end

return clock
