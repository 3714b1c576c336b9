-- Telling whether a checkpoint grew from a simulation's own initial data.
local check = require "ylem.util.check"
local data = require "ylem.util.data"
local events = require "ylem.sim.events"
local process = require "ylem.util.process"
local run_record = require "ylem.output.record"
local state = require "ylem.sim.state"

---@param ours number[]
---@param theirs number[]
---@param tolerance number
---@return boolean
local function agree(ours, theirs, tolerance)
  for index, value in ipairs(ours) do
    if math.abs(value - (theirs[index] or math.huge)) > tolerance * math.abs(value) + 1e-13 then return false end
  end
  return true
end

---@param initial table
---@return number[]
local function measures(initial) return { initial.delta or initial.compaction or 0, initial.R_c or 0 } end

---Another release may prepare or measure the same data a little differently, so its run.json must decide.
---@param sim ylem.Simulation
---@return boolean
local function is_as_recorded(sim)
  local earlier = run_record.read(sim.output)
  if not earlier or earlier.initial.kind ~= sim.initial.kind then return false end
  if data.equal(earlier.parameters, process.parameters) then return true end
  process.warn("the checkpoint is from an earlier release, and its initial data can be compared only roughly")
  return agree(measures(sim.initial), measures(earlier.initial), 1e-3)
end

local own = state.register {
  name = "origin",
  create = function() return {} end,
  save = function(piece, _, occasion) return occasion == "resume" and piece or nil end,
  check = function(piece, saved, sim)
    if agree(piece.signature, saved.signature, 1e-9) or saved.is_dated and is_as_recorded(sim) then return end
    check.fail("the checkpoint in %s grew from other initial data; resume with the parameters in run.json", sim.output)
  end,
}

events.on("created", function(sim, options)
  if not options.output then return end
  own(sim).signature = { sim:rms(function(u) return u.W - 1 end), sim:rms "K", sim:rms "A", sim:rms "E", sim:rms "P" }
end)
