-- Refuses a run whose density leaves the range of its equation of state.
local check = require "ylem.util.check"
local events = require "ylem.sim.events"
local fluids = require "ylem.matter.fluid"
local functions = require "ylem.formula.functions"
local landmarks = require "ylem.sim.landmarks"
local probe = require "ylem.sim.probe"
local state = require "ylem.sim.state"
local text = require "ylem.util.text"

local density_range = {}

local STEPS_PER_LOOK = 8

local own = state.register_data("density_range", function() return { holes = {} } end)

---Lets the fluid have any density inside these horizons.
---@param sim ylem.Simulation
---@param holes ylem.Horizon[]
function density_range.excuse(sim, holes)
  local balls = {}
  for index, hole in ipairs(holes) do balls[index] = { centre = hole.centre, radius = hole.max_radius } end
  own(sim).holes = balls
end

---@param sim ylem.Simulation
local function look(sim)
  local eos = fluids.eos(sim.fluid)
  if not eos then return end
  local low, high = eos:limits()
  local density = probe.summarise(sim, function(u)
    local rho0 = u.rho0
    for _, hole in ipairs(own(sim).holes) do
      rho0 = functions.where(hole.radius ^ 2 - landmarks.distance_squared(sim.grid, u, hole.centre), low, rho0)
    end
    return rho0
  end)
  local side = density.min < low and "min" or density.max > high and "max"
  if not side then return end
  check.fail(
    "ρ₀ = %.4g at %s and t = %.6g is outside the range of the equation of state: the pressure from %s is known "
      .. "from ρ₀ = %.4g to %.4g, in this simulation's units",
    density[side],
    text.point(density[side .. "_site"]),
    sim.t,
    eos.name,
    low,
    high
  )
end

events.on("run_begins", look)
events.on("run_ends", look)
events.on("stepped", function(sim) return sim.steps % STEPS_PER_LOOK == 0 and look(sim) end)

return density_range
