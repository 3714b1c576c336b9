-- The library's own looks at the fields, in the stored cells alone.
local check = require "ylem.util.check"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local gauge = require "ylem.sim.gauge"
local record = require "ylem.formula.record"

local probe = {}

---@param sim ylem.Simulation
---@param formula ylem.Formula
---@return { min: number, max: number, mean: number, min_site: number[], max_site: number[] }
function probe.summarise(sim, formula)
  return check.ok(core.summarise(engine.handle(sim), record.scalar(gauge.setting(sim), "the formula", formula)))
end

---The same without the cells beyond an open box, for a formula that has the grid's symmetry.
---@param sim ylem.Simulation
---@param formula ylem.Formula
---@return { min: number, max: number, mean: number, min_site: number[], max_site: number[] }
function probe.summarise_box(sim, formula)
  return check.ok(core.summarise_box(engine.handle(sim), record.scalar(gauge.setting(sim), "the formula", formula)))
end

---@param sim ylem.Simulation
---@param formula ylem.Formula
---@param points number[] x, y and z of each in turn
---@return number[]
function probe.sample(sim, formula, points)
  return check.ok(core.sample(engine.handle(sim), record.scalar(gauge.setting(sim), "the formula", formula), points))
end

---@param sim ylem.Simulation
---@param centre number[]
---@param radii number[]
---@param degree integer of the harmonics that the quadrature resolves
---@return { area: number, outgoing: number, ingoing: number, hawking_mass: number }[]
function probe.spheres(sim, centre, radii, degree)
  return check.ok(core.spheres(engine.handle(sim), { centre = centre, degree = degree, radii = radii }))
end

return probe
