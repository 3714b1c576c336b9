-- Changing the gauge in mid-run.
local Gauge = require "ylem.gauge.gauge"
local assign = require "ylem.sim.assign"
local gauge = require "ylem.sim.gauge"
local refinement = require "ylem.sim.refinement"

local steering = { methods = {} }

---The first values of the gauge's fields, but for those that already have some.
---@param sim ylem.Simulation
---@param existing table<string, any>
---@return table<string, ylem.Formula>
function steering.initial_values(sim, existing)
  local values = {}
  for name, field in pairs(gauge.functions(sim).fields) do
    if not existing[name] then values[name] = field.initial end
  end
  return values
end

---@param sim ylem.Simulation
---@param existing table<string, any>
function steering.start_fields(sim, existing)
  local values = steering.initial_values(sim, existing)
  if next(values) then assign.set(sim, values) end
end

---The method that replaces one half of the gauge.
---@param half "slicing"|"shift"
---@return ylem.Method
local function setter(half)
  local function changed(sim, given)
    local now = gauge.functions(sim)
    local halves = { slicing = now.slicing, shift = now.shift }
    halves[half] = given
    local functions = Gauge.new(halves.slicing, halves.shift, now.extra, now.setting)
    return functions, functions:record()
  end
  local function call(sim, given)
    local existing, functions, recorded = gauge.setting(sim).own, changed(sim, given)
    functions:check_rates(recorded, sim.grid)
    functions:check_initial_values(sim.grid, existing)
    gauge.install(sim, functions, recorded)
    refinement.offer_start(sim, nil) -- the initial data may not suit this gauge
    steering.start_fields(sim, existing)
  end
  return { call = call, again = function(sim, given) gauge.adopt(sim, changed(sim, given)) end }
end

steering.methods.set_slicing, steering.methods.set_shift = setter "slicing", setter "shift"

---The gauge in force, as Lua source.
---@param sim ylem.Simulation
---@return { slicing: string, shift: string, fields?: table<string, string> }
function steering.methods.gauge(sim)
  gauge.refresh(sim)
  return Gauge.describe(gauge.in_force(sim))
end

return steering
