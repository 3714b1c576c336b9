-- Ending the process at a signal, with the run saved.
local process = require "ylem.util.process"
local resume = require "ylem.output.resume"
local state = require "ylem.sim.state"

local signals = {}

local INTERRUPTED, TERMINATED = 130, 143

---@param sim any
---@param signal "terminate"|"interrupt"
function signals.leave(sim, signal)
  local path = resume.checkpoint(sim)
  local when = state.is_simulation(sim) and (" at t = %.6g"):format(sim.t) or ""
  local outcome = path and "ylem --resume goes on from " .. path
    or process.point and "the scan's point in progress was not saved"
    or "nothing was saved, as there is no run with an output folder"
  process.status ""
  process.exit(
    signal == "interrupt" and INTERRUPTED or path and 0 or TERMINATED,
    ("stopped by a signal%s; %s"):format(when, outcome)
  )
end

return signals
