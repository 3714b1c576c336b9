-- Moments in a simulation's life, at which the floors above it take their turn.
local events = {}

---@alias ylem.Event
---| "creating" its options are checked, and nothing is allocated yet; with the options in place of a simulation
---| "created" with its options
---| "assigned" the script has set fields
---| "started_over" the initial data have been evaluated again, on other boxes
---| "run_begins"
---| "stepped" before the hooks
---| "between_steps" after the hooks and rules; with whether a step was taken
---| "step_complete" after that, so that what is saved holds all that happened at this step; with any reason to stop
---| "run_ends" without an error
---| "breakdown" with a list to add remarks to
---| "result" with the result to add to
---| "typed" a resumed run has reached what was typed at its prompt

---@type table<ylem.Event, function[]>
local listeners = {}

---@param event ylem.Event
---@param listener fun(sim: ylem.Simulation, detail: any)
function events.on(event, listener)
  listeners[event] = listeners[event] or {}
  table.insert(listeners[event], listener)
end

---@param event ylem.Event
---@param sim ylem.Simulation|table
---@param detail? any
function events.emit(event, sim, detail)
  for _, listener in ipairs(listeners[event] or {}) do listener(sim, detail) end
end

return events
