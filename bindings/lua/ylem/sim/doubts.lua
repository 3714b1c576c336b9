-- Reasons not to trust a run. Each is said once, even under --quiet, and stays with the run's results.
local process = require "ylem.util.process"
local state = require "ylem.sim.state"

local doubts = {}

local own = state.register_data("doubts", function() return {} end)

---@param sim ylem.Simulation
---@param subject string a later doubt on the same subject is not said, but takes the place of the first
---@param message string
---@param was_said? boolean whether the user has heard it already
function doubts.raise(sim, subject, message, was_said)
  local all = own(sim)
  for _, doubt in ipairs(all) do
    if doubt.subject == subject then
      doubt.message = message
      return
    end
  end
  all[#all + 1] = { subject = subject, message = message }
  if not was_said then process.warn("%s", message) end
end

---@param sim ylem.Simulation
---@return string[]
function doubts.list(sim)
  local messages = {}
  for index, doubt in ipairs(own(sim)) do messages[index] = doubt.message end
  return messages
end

return doubts
