-- A simulation's gauge: the script's functions, and the record of them that the engine has.
local Gauge = require "ylem.gauge.gauge"
local check = require "ylem.util.check"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local process = require "ylem.util.process"
local state = require "ylem.sim.state"
local text = require "ylem.util.text"

local gauge = {}

---@class ylem.GaugeState
---@field functions ylem.Gauge the script's
---@field recorded ylem.GaugeRecord what they last gave
---@field in_force ylem.GaugeRecord the same, unless a run was resumed by a script with another gauge
---@field setting ylem.Setting
---@field scratch? ylem.GaugeRecord what the engine has instead, during gauge.with_scratch
---@field has_started? boolean whether the initial data are complete
---@field history { step: integer, t: number, record: ylem.GaugeRecord }[]

local LONGEST_HISTORY = 100

---@param piece ylem.GaugeState
---@param sim ylem.Simulation
---@param recorded ylem.GaugeRecord
local function adopt(piece, sim, recorded)
  local history = piece.history
  piece.in_force = recorded
  piece.setting =
    { symmetry = sim.grid.symmetry, w = piece.functions.setting.w, own = Gauge.number_fields(recorded.own) }
  piece.setting.matter = piece.functions.setting.matter
  -- A gauge that changes at every step keeps its first changes and its latest.
  local is_replacing = #history == LONGEST_HISTORY or (#history > 0 and history[#history].step == sim.steps)
  history[#history + (is_replacing and 0 or 1)] = { step = sim.steps, t = sim.t, record = recorded }
end

---What the script's functions give now, which a hook may have changed since the last step.
---@param piece ylem.GaugeState
---@return ylem.GaugeRecord?
local function next_record(piece)
  local succeeded, recorded = pcall(piece.functions.record, piece.functions, piece.recorded)
  return succeeded and recorded or nil
end

---@param piece ylem.GaugeState
---@param saved table
local function resume(piece, saved)
  local now = next_record(piece)
  piece.history, piece.recorded = saved.history, saved.in_force
  if not now or Gauge.same(now, saved.next or saved.in_force) and not saved.is_foreign then return end
  piece.recorded = now
  process.warn(
    "the checkpoint's gauge is not the script's, and stays in force until the script changes its own; "
      .. "to branch under another gauge, use sim:restore"
  )
end

---Gives the engine a record. A slicing's equation is solved at once, so it is left out for fields that will not stay.
---@param sim ylem.Simulation
---@param recorded ylem.GaugeRecord
---@param has_equation? boolean
local function send(sim, recorded, has_equation)
  local copy = {}
  for key, value in pairs(recorded) do copy[key] = value end
  copy.equation = has_equation and recorded.equation or nil
  check.ok(core.set_gauge(engine.handle(sim), copy))
end

local own = state.register {
  name = "gauge",
  create = function() return { history = {} } end,
  save = function(piece, _, occasion)
    if occasion ~= "resume" then return { in_force = piece.in_force } end
    local coming = next_record(piece)
    local is_foreign = not Gauge.same(piece.recorded, piece.in_force)
    return {
      in_force = piece.in_force,
      history = piece.history,
      next = coming ~= piece.recorded and coming or nil,
      is_foreign = is_foreign,
    }
  end,
  hold = function(piece) return { functions = piece.functions, recorded = piece.recorded } end,
  release = function(piece, held)
    piece.functions, piece.recorded = held.functions, held.recorded
    piece.setting = held.functions.setting
  end,
  prepare = function(_, saved, sim, occasion)
    if occasion == "restore" then return gauge.refresh(sim) end
    send(sim, saved.in_force)
  end,
  restore = function(piece, saved, sim, occasion)
    if occasion == "restore" then return end
    adopt(piece, sim, saved.in_force)
    gauge.start(sim)
    if occasion == "resume" then resume(piece, saved) end
  end,
}

---Takes functions that the engine has been given already, or will be given from a checkpoint.
---@param sim ylem.Simulation
---@param functions ylem.Gauge
---@param recorded ylem.GaugeRecord
function gauge.adopt(sim, functions, recorded)
  local piece = own(sim)
  piece.functions, piece.recorded = functions, recorded
  adopt(piece, sim, recorded)
end

---@param sim ylem.Simulation
---@param functions ylem.Gauge
---@param recorded ylem.GaugeRecord
function gauge.install(sim, functions, recorded)
  check.ok(core.set_gauge(engine.handle(sim), recorded))
  gauge.adopt(sim, functions, recorded)
end

---Gives the engine the slicing's equation, if there is one, once there are fields to solve it on.
---@param sim ylem.Simulation
function gauge.start(sim)
  local piece = own(sim)
  if piece.in_force.equation then send(sim, piece.in_force, true) end
  piece.has_started = true
end

---Runs `body` on fields that are not yet complete, as they are before gauge.start.
---@param sim ylem.Simulation
---@param body function
function gauge.before_start(sim, body)
  own(sim).has_started = false
  check.finally(function() own(sim).has_started = true end, body)
end

---A record that keeps the fields of another, adds some, and moves none.
---@param recorded ylem.GaugeRecord
---@param fields table<string, "scalar"|"vector">
---@return ylem.GaugeRecord
local function with_fields(recorded, fields)
  local all, outputs = { unpack(recorded.own) }, {}
  for _, name in ipairs(text.keys(fields)) do all[#all + 1] = { name = name, vector = fields[name] == "vector" } end
  for _, field in ipairs(all) do
    for _ = 1, field.vector and 3 or 1 do outputs[#outputs + 1] = 0 end
  end
  return { nodes = recorded.nodes, own = all, outputs = outputs, shift_rate = recorded.shift_rate }
end

---Runs `body` with more fields, which start at zero and are gone afterwards. It must not step.
---@param sim ylem.Simulation
---@param fields table<string, "scalar"|"vector">
---@param body function
---@return any ... what `body` returns
function gauge.with_scratch(sim, fields, body)
  local piece = own(sim)
  local setting, outer = piece.setting, piece.scratch
  local widened = with_fields(outer or piece.in_force, fields)
  local numbered = Gauge.number_fields(widened.own)
  send(sim, widened)
  piece.scratch = widened
  piece.setting = { symmetry = setting.symmetry, w = setting.w, own = numbered, matter = setting.matter }
  return check.finally(function()
    piece.setting, piece.scratch = setting, outer
    send(sim, outer or piece.in_force, piece.has_started)
  end, body)
end

---A gauge that keeps changing its constants has its trials of symmetry spread over the steps, one to each.
---@param piece ylem.GaugeState
---@param steps integer
---@param recorded ylem.GaugeRecord
---@return { first: integer, count: integer }? nil for all of them
local function trials_due(piece, steps, recorded)
  local latest = piece.history[#piece.history]
  if #piece.history < 3 or latest.step >= steps or not Gauge.same_form(recorded, piece.recorded) then return nil end
  return { first = latest.step, count = steps - latest.step }
end

---Before each step: picks up any change in the Lua variables that the gauge uses.
---@param sim ylem.Simulation
function gauge.refresh(sim)
  local piece = own(sim)
  local recorded = piece.functions:record(piece.recorded)
  if recorded == piece.recorded then return end
  piece.functions:check_rates(recorded, sim.grid, trials_due(piece, sim.steps, recorded))
  gauge.install(sim, piece.functions, recorded)
end

---@param sim ylem.Simulation
---@return ylem.Gauge
function gauge.functions(sim) return own(sim).functions end

---@param sim ylem.Simulation
---@return ylem.GaugeRecord
function gauge.in_force(sim) return own(sim).in_force end

---Whether there is a fluid or a matter part.
---@param sim ylem.Simulation
---@return boolean
function gauge.has_matter(sim) return (sim.fluid or own(sim).setting.matter) and true or false end

---What the names in a formula refer to.
---@param sim ylem.Simulation
---@return ylem.Setting
function gauge.setting(sim) return own(sim).setting end

---@param sim ylem.Simulation
---@return { step: integer, t: number, record: ylem.GaugeRecord }[]
function gauge.history(sim) return own(sim).history end

return gauge
