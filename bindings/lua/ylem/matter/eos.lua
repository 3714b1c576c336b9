-- An equation of state, held as w = p/ρ₀ against ρ₀, and the table of cubics that the engine takes.
local check = require "ylem.util.check"
local columns = require "ylem.tabulated.columns"
local core = require "ylem.core"
local spline = require "ylem.tabulated.spline"

---@class ylem.Eos
---@field name string
---@field curve fun(rho0: number): number, number w, and dw/d ln ρ₀
---@field range number[] the densities that `curve` covers
---@field unit number the density, for `curve`, that a simulation calls 1
---@field is_open_above? boolean whether a run may pass the top of the range
---@field pressure? function the script's own, if it gave one
---@field doubt? string why its table is not to be trusted
local Eos = {}
Eos.__index = Eos

local STEP = 2 ^ -10 -- in ln ρ₀, of the differences that give a function's slope
local ROUND_OFF = 1e-9 -- what those may add to the sound speed of a stiff fluid
local DOUBTFUL = 0.01 -- the relative error of dp/dρ₀ at which a table is in doubt
local PIECES = core.eos_pieces

---@param w number
---@param slope number
---@return string? fault
local function fault_of(w, slope)
  if not (check.is_finite(w) and check.is_finite(slope)) then return "the pressure is not finite" end
  if w + slope < -ROUND_OFF then return ("the sound speed is imaginary, with dp/dρ₀ = %.4g,"):format(w + slope) end
  if w + slope > 1 + ROUND_OFF then return ("sound is faster than light, with dp/dρ₀ = %.4g,"):format(w + slope) end
  if w <= 0 or w > 1 + ROUND_OFF then return ("p/ρ₀ = %.4g is not above 0 and at most 1"):format(w) end
end

---@param fields table all of a ylem.Eos but its unit
---@param advice string what to add to a refusal
---@return ylem.Eos
local function checked(fields, advice)
  local low, high = unpack(fields.range)
  local count = math.ceil(2 * PIECES * (math.log(high, 2) - math.log(low, 2)))
  for index = 0, count do
    local rho0 = low ^ (1 - index / count) * high ^ (index / count)
    local fault = fault_of(fields.curve(rho0))
    if fault then check.fail("ylem.fluid: %s at ρ₀ = %.4g%s", fault, rho0, advice) end
  end
  fields.unit = 1
  return setmetatable(fields, Eos)
end

---@param pressure fun(rho0: number): number
---@param range number[]
---@return ylem.Eos
function Eos.of_function(pressure, range)
  local function w(rho0, steps)
    rho0 = rho0 * math.exp(steps * STEP)
    local p = pressure(rho0)
    if type(p) ~= "number" then
      check.value(("ylem.fluid: the pressure at ρ₀ = %.4g"):format(rho0), p, check.number)
    end
    return p / rho0
  end
  local function curve(rho0)
    return w(rho0, 0), (8 * (w(rho0, 1) - w(rho0, -1)) - (w(rho0, 2) - w(rho0, -2))) / (12 * STEP)
  end
  return checked(
    { name = "a function", curve = curve, range = range, pressure = pressure },
    "; if no run goes there, give range = { lowest, highest }"
  )
end

---@param densities number[] rising
---@param ratios number[] w at each
---@return fun(rho0: number): number, number w, and dw/d ln ρ₀
local function curve_through(densities, ratios)
  local logs = {}
  for index, rho0 in ipairs(densities) do logs[index] = math.log(rho0) end
  local w = spline(logs, ratios)
  return function(rho0) return w(math.log(rho0)) end
end

---@param name string
---@param densities number[] rising
---@param ratios number[] w at each
---@return ylem.Eos
function Eos.of_points(name, densities, ratios)
  local range = { densities[1], densities[#densities] }
  return checked({ name = name, curve = curve_through(densities, ratios), range = range }, " in " .. name)
end

---The most that dp/dρ₀ changes when every other row is left out, which shows too few digits and too few rows alike.
---@param eos ylem.Eos
---@param densities number[]
---@param ratios number[]
---@return number change as a fraction of the larger of dp/dρ₀ and w
---@return number rho0 where
local function sound_speed_error(eos, densities, ratios)
  local kept_densities, kept_ratios = {}, {}
  for index = 1, #densities + 1, 2 do
    local row = math.min(index, #densities)
    if densities[row] ~= kept_densities[#kept_densities] then
      kept_densities[#kept_densities + 1], kept_ratios[#kept_ratios + 1] = densities[row], ratios[row]
    end
  end
  local thinned, worst, place = curve_through(kept_densities, kept_ratios), 0, densities[1]
  for index = 2, #densities do
    local rho0 = math.sqrt(densities[index - 1]) * math.sqrt(densities[index])
    local w, slope = eos.curve(rho0)
    local other_w, other_slope = thinned(rho0)
    local change = math.abs(other_w + other_slope - w - slope) / math.max(w, w + slope)
    if change > worst then
      worst, place = change, rho0
    end
  end
  return worst, place
end

---@param path string
---@param chosen? integer[] the columns of ρ₀ and p
---@return ylem.Eos
function Eos.of_file(path, chosen)
  local read = columns.read(path, {
    x = { symbol = "ρ₀", headings = { "rho0", "rho", "density" } },
    y = { symbol = "p", headings = { "p", "pressure" } },
    fewest = 4,
    columns = chosen,
  })
  if read.x[1] == 0 then read.fail(1, "ρ₀ must be positive") end
  local ratios = {}
  for index, rho0 in ipairs(read.x) do ratios[index] = read.y[index] / rho0 end
  local eos = Eos.of_points(path, read.x, ratios)
  local change, rho0 = sound_speed_error(eos, read.x, ratios)
  local doubt = "dp/dρ₀ is uncertain by %.0f%% at ρ₀ = %.4g; save more digits, or more rows"
  eos.doubt = change > DOUBTFUL and columns.doubt(path, doubt:format(100 * change, rho0)) or nil
  return eos
end

---The same matter, in units where what was `factor` is 1.
---@param factor number
---@return ylem.Eos
function Eos:rescaled(factor)
  local copy = {}
  for key, value in pairs(self) do copy[key] = value end
  copy.unit = self.unit * factor
  return setmetatable(copy, Eos)
end

---The lowest and highest densities that a run may have.
---@return number, number
function Eos:limits()
  local highest = self.is_open_above and math.huge or self.range[2]
  return self.range[1] / self.unit, highest / self.unit
end

---w and dw/d ln ρ₀. Beyond the range w stays as it is at the end.
---@param rho0 number
---@return number, number
function Eos:at(rho0)
  local wanted = rho0 * self.unit
  local held = math.max(self.range[1], math.min(wanted, self.range[2]))
  local w, slope = self.curve(held)
  return w, held == wanted and slope or 0
end

---Hermite's cubics, in the form of a ylem_eos.
---@return { first_octave: integer, cubics: number[] }
function Eos:tabulate()
  local function octave_of(rho0) return select(2, math.frexp(rho0 / self.unit)) - 1 end
  local first, cubics = octave_of(self.range[1]), {}
  local w, slope = self:at(2 ^ first)
  for octave = first, octave_of(self.range[2]) do
    for piece = PIECES, 2 * PIECES - 1 do
      local next_w, next_slope = self:at(2 ^ octave * (piece + 1) / PIECES)
      local rise, start, finish, at = next_w - w, slope / piece, next_slope / (piece + 1), #cubics
      cubics[at + 1], cubics[at + 2] = w, start
      cubics[at + 3], cubics[at + 4] = 3 * rise - 2 * start - finish, start + finish - 2 * rise
      w, slope = next_w, next_slope
    end
  end
  return { first_octave = first, cubics = cubics }
end

return Eos
