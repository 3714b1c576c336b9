-- The growth of a round horizon that the matter's flow through it implies, by the Misner-Sharp equation.
-- With s the outward normal, and dl = √γ_ss (dr + βˢ dt) the surface's step past the normal observers,
--   dM = −(A R Θ₋/4) [(ρ − S_s) dl + (S_ss − S_s) α dt]
local check = require "ylem.util.check"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local gauge = require "ylem.sim.gauge"
local record = require "ylem.formula.record"
local stress = require "ylem.formula.stress"
local variables = require "ylem.formula.variables"

---@alias ylem.Flux { per_time: number, per_radius: number } dM = per_time dt + per_radius dr

local NORMALS = { { 1, 1 }, { 1, -1 }, { 2, 1 }, { 2, -1 }, { 3, 1 }, { 3, -1 } } -- an axis and a sign

---For each normal, the bracket's coefficients of dt and of dr.
---@param u table
---@param setting ylem.Setting
---@param count integer
---@return ylem.Value[]
local function coefficients(u, setting, count)
  local values, parts = {}, stress.of_parts(u, setting)
  for index = 1, count do
    local s, sign = unpack(NORMALS[index])
    local ruler, pressure = math.sqrt(u.metric[s][s]), variables.pressure(u, setting)
    local v = sign * ruler * u.v[s]
    local S_s = (u.E * u.W ^ 3 + pressure) * v
    local S_ss = S_s * v + pressure
    if parts then
      S_s, S_ss = S_s + sign * parts.S_d[s] / ruler, S_ss + parts.S_dd[s][s] / ruler ^ 2
    end
    local per_radius = (u.rho - S_s) * ruler
    values[2 * index - 1], values[2 * index] = (S_ss - S_s) * u.alpha + per_radius * sign * u.beta[s], per_radius
  end
  return values
end

local formulas = setmetatable({}, { __mode = "k" })

---@param sim ylem.Simulation
---@param surface table from the horizon finder
---@return ylem.Flux
return function(sim, surface)
  local count, points = sim.grid.symmetry == "spherical" and 1 or #NORMALS, {}
  local setting = gauge.setting(sim)
  formulas[setting] = formulas[setting]
    or record.values(setting, function(u) return coefficients(u, setting, count) end)
  for index = 1, count do
    local s, sign = unpack(NORMALS[index])
    for axis = 1, 3 do points[#points + 1] = surface.centre[axis] + (axis == s and sign * surface.modes[1] or 0) end
  end
  local values = check.ok(core.sample(engine.handle(sim), formulas[setting], points))
  local factor = -surface.area * math.sqrt(surface.area / (4 * math.pi)) * surface.ingoing / 4 / count
  local flux = { per_time = 0, per_radius = 0 }
  for index = 1, count do
    local at = (index - 1) * 2 * count + 2 * index
    flux.per_time, flux.per_radius = flux.per_time + factor * values[at - 1], flux.per_radius + factor * values[at]
  end
  return flux
end
