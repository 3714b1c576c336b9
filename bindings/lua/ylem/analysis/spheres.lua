-- What coordinate spheres about the peak measure: expansion, mass and compaction.
local check = require "ylem.util.check"
local landmarks = require "ylem.sim.landmarks"
local probe = require "ylem.sim.probe"

local spheres = {}

local DEGREE = 8
local RADII = check.either(check.positive, check.list(check.positive))

---Applies `reading` to the sphere of one radius, or to each of a list of them.
---@param sim ylem.Simulation
---@param what string
---@param r number|number[]
---@param centre? number[]
---@param reading fun(measures: table): number
---@return number|number[]
local function measure(sim, what, r, centre, reading)
  local radii = type(check.value(what .. ": r", r, RADII)) == "table" and r or { r }
  centre = centre and check.value(what .. ": the centre", centre, check.point) or landmarks.peaks(sim)[1]
  local half = math.min(unpack(sim.grid.length)) / 2
  for _, radius in ipairs(radii) do
    if radius > half then
      check.fail("%s: a sphere of r = %g does not fit in the box, which allows %g", what, radius, half)
    end
  end
  local readings = {}
  for index, measures in ipairs(probe.spheres(sim, centre, radii, DEGREE)) do readings[index] = reading(measures) end
  return type(r) == "table" and readings or readings[1]
end

---@param measures { area: number }
---@return number
local function areal_radius(measures) return math.sqrt(measures.area / (4 * math.pi)) end

---@param sim ylem.Simulation
---@param r number|number[]
---@param centre? number[]
---@return number|number[]
function spheres.areal_radius(sim, r, centre) return measure(sim, "sim:areal_radius", r, centre, areal_radius) end

---Θ, the expansion of outgoing light.
---@param sim ylem.Simulation
---@param r number|number[]
---@param centre? number[]
---@return number|number[]
function spheres.expansion(sim, r, centre)
  return measure(sim, "sim:expansion", r, centre, function(measures) return measures.outgoing end)
end

---@param sim ylem.Simulation
---@param r number|number[]
---@param centre? number[]
---@return number|number[]
function spheres.misner_sharp(sim, r, centre)
  return measure(sim, "sim:misner_sharp", r, centre, function(measures) return measures.hawking_mass end)
end

---2 (M − M̄)/R, where M̄ is the mass that the far density would give.
---@param sim ylem.Simulation
---@param r number|number[]
---@param centre? number[]
---@return number|number[]
function spheres.compaction(sim, r, centre)
  local density = sim:at(function(u) return u.far.rho end, 0, 0, 0)
  return measure(sim, "sim:compaction", r, centre, function(measures)
    local R = areal_radius(measures)
    return 2 * (measures.hawking_mass - 4 * math.pi / 3 * density * R ^ 3) / R
  end)
end

return spheres
