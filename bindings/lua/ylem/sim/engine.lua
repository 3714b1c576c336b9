-- A simulation's part in C, which holds its fields, and the settings that it was made with.
local check = require "ylem.util.check"
local core = require "ylem.core"
local state = require "ylem.sim.state"

local engine = {}

local own = state.register { name = "engine", create = function() return {} end }

function state.attributes.grid(sim) return own(sim).config.grid end
function state.attributes.fluid(sim) return own(sim).fluid end
function state.attributes.bytes(sim) return own(sim).handle and select(2, core.boxes(own(sim).handle)) or 0 end

---@class ylem.Config
---@field grid ylem.Grid
---@field scheme string
---@field w number
---@field eos { first_octave?: integer, cubics: number[] } with no cubics for p = wρ₀
---@field order integer
---@field cfl number
---@field dt number 0 to follow cfl
---@field dissipation number

---@param sim ylem.Simulation
---@param config ylem.Config
---@param fluid ylem.Fluid|false
---@param recorded ylem.GaugeRecord
function engine.start(sim, config, fluid, recorded)
  local piece = own(sim)
  piece.config, piece.fluid, piece.handle = config, fluid, check.ok(core.create(config, recorded))
end

---Runs `body` on a new homogeneous universe, which takes the place of the old fields unless it fails.
---@param sim ylem.Simulation
---@param recorded ylem.GaugeRecord
---@param body function
function engine.start_over(sim, recorded, body)
  local piece = own(sim)
  local earlier = piece.handle
  piece.handle = check.ok(core.create(piece.config, recorded))
  check.finally(function(failure)
    core.close(failure and piece.handle or earlier)
    piece.handle = failure and earlier or piece.handle
  end, body)
end

---What the functions of ylem.core take; nil once the simulation is closed.
---@param sim ylem.Simulation
---@return userdata?
function engine.handle(sim) return own(sim).handle end

---@param sim ylem.Simulation
---@return ylem.Config
function engine.config(sim) return own(sim).config end

---Refuses a change to sim.fluid, which the engine would not follow.
---@param sim ylem.Simulation
function engine.check_fluid(sim)
  local fluid, config = own(sim).fluid, own(sim).config
  if not fluid or (fluid.w == config.w and fluid.scheme == config.scheme) then return end
  check.fail("a simulation's fluid cannot be changed; it was made with w = %g", config.w)
end

---Frees the grid at once.
---@param sim ylem.Simulation
function engine.close(sim)
  core.close(own(sim).handle)
  own(sim).handle = nil
end

return engine
