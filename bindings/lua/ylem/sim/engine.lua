-- A simulation's part in C, which holds its fields, and the settings that it was made with.
local check = require "ylem.util.check"
local core = require "ylem.core"
local state = require "ylem.sim.state"

local engine = {}

local own = state.register { name = "engine", create = function() return {} end }

function state.attributes.grid(sim) return own(sim).config.grid end
function state.attributes.fluid(sim) return own(sim).fluid end
function state.attributes.bytes(sim) return own(sim).bytes end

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
---@param bytes number
function engine.start(sim, config, fluid, recorded, bytes)
  local piece = own(sim)
  piece.config, piece.fluid, piece.bytes, piece.handle = config, fluid, bytes, check.ok(core.create(config, recorded))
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
