-- A simulation's time and counts, as Lua sees them.
local core = require "ylem.core"

local clock = {}

---Copies the engine's counts to sim.t, sim.dt, sim.steps and sim.repairs.
---@param sim ylem.Simulation
function clock.read(sim)
  local view, repair_t, x, y, z = sim.private.view
  view.t, view.dt, view.steps, view.repairs, repair_t, x, y, z = core.progress(sim.private.engine)
  view.last_repair = view.repairs > 0 and { t = repair_t, x, y, z } or nil
end

---How far apart two times may be and still count as the same.
---@param t number
---@return number
function clock.slack(t) return 1e-12 * math.abs(t) end

return clock
