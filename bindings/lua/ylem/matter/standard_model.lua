-- ylem.matter.standard_model: the plasma of the early universe, from 1 MeV up. The numbers are those of
-- Borsanyi et al., Nature 539, 69 (2016), arXiv:1606.07494, table S2, who join them by cubic splines.
local Eos = require "ylem.matter.eos"
local check = require "ylem.util.check"
local fluids = require "ylem.matter.fluid"
local spline = require "ylem.tabulated.spline"

-- log₁₀(T/MeV), g_ρ and g_ρ/g_s
local ROWS = {
  { 0, 10.71, 1.00228 },
  { 0.5, 10.74, 1.00029 },
  { 1, 10.76, 1.00048 },
  { 1.25, 11.09, 1.00505 },
  { 1.6, 13.68, 1.02159 },
  { 2, 17.61, 1.02324 },
  { 2.15, 24.07, 1.05423 },
  { 2.2, 29.84, 1.07578 },
  { 2.4, 47.83, 1.06118 },
  { 2.5, 53.04, 1.04690 },
  { 3, 73.48, 1.01778 },
  { 4, 83.10, 1.00123 },
  { 4.3, 85.56, 1.00389 },
  { 4.6, 91.97, 1.00887 },
  { 5, 102.17, 1.00750 },
  { 5.45, 104.98, 1.00023 },
}
local HOTTEST, SAMPLES = ROWS[#ROWS][1], 1090
local PLANCK_MASS, SOLAR_MASS = 1.22089e22, 1.11542e60 -- in MeV

---@param column integer
---@return fun(log_T: number): number
local function interpolated(column)
  local x, y = {}, {}
  for index, row in ipairs(ROWS) do x[index], y[index] = row[1], row[column] end
  return spline(x, y)
end

local g_rho, g_ratio = interpolated(2), interpolated(3)

---ρ = (π²/30) g_ρ T⁴, in MeV⁴. No more particles appear above the table.
---@param log_T number
---@return number
local function density(log_T) return math.pi ^ 2 / 30 * g_rho(math.min(log_T, HOTTEST)) * 10 ^ (4 * log_T) end

---w = (4/3) g_s/g_ρ − 1, against the density in MeV⁴.
---@param name string
---@return ylem.Eos
local function plasma(name)
  local densities, ratios = {}, {}
  for index = 0, SAMPLES do
    local log_T = HOTTEST * index / SAMPLES
    densities[index + 1], ratios[index + 1] = density(log_T), 4 / (3 * g_ratio(log_T)) - 1
  end
  local eos = Eos.of_points(name, densities, ratios)
  eos.is_open_above = true
  return eos
end

---M_H = 1/2H, so ρ = 3/(32π G³ M_H²).
---@param mass number in solar masses
---@return number
local function density_at_horizon_mass(mass) return 3 * PLANCK_MASS ^ 6 / (32 * math.pi * (mass * SOLAR_MASS) ^ 2) end

local function within(low, high, unit)
  local expected = ("from %g to %g %s"):format(low, high, unit)
  return check.kind(expected, function(v) return check.is_finite(v) and v >= low and v <= high end)
end

local OPTIONS = {
  horizon_mass = { within(1e-38, 1e5, "solar masses") },
  temperature = { within(1, 1e21, "MeV") },
  scheme = fluids.SCHEME,
}

---@param options { horizon_mass?: number, temperature?: number, scheme?: string }
---@return ylem.Fluid
return function(options)
  options = check.options("ylem.matter.standard_model", options, OPTIONS)
  local mass, T = options.horizon_mass, options.temperature
  if (mass == nil) == (T == nil) then
    check.fail "ylem.matter.standard_model needs either horizon_mass, in solar masses, or temperature, in MeV"
  end
  local place = mass and ("a horizon mass of %g solar masses"):format(mass) or ("%g MeV"):format(T)
  local background = mass and density_at_horizon_mass(mass) or density(math.log10(T))
  local eos = plasma("the Standard Model at " .. place)
  return fluids.of(eos:rescaled(background / fluids.BACKGROUND_DENSITY), options.scheme)
end
