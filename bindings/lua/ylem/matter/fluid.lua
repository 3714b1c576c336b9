-- ylem.fluid: a perfect fluid, with p = wρ₀ or any equation of state.
local Eos = require "ylem.matter.eos"
local check = require "ylem.util.check"

local fluids = { BACKGROUND_DENSITY = 3 / (8 * math.pi) }

---@class ylem.Fluid plain data, which run.json records
---@field w number p/ρ₀ at the density of the first background
---@field scheme "shock_capturing"|"central"
---@field equation_of_state? string where the pressure comes from, if w varies
local Fluid
Fluid, fluids.kind = check.class "a fluid from ylem.fluid { ... }"

fluids.SCHEME = { check.choice("shock_capturing", "central"), default = "shock_capturing" }

local WIDE_RANGE = { 1e-40 * fluids.BACKGROUND_DENSITY, 1e30 * fluids.BACKGROUND_DENSITY }

---@type table<ylem.Fluid, ylem.Eos>
local eos_of = setmetatable({}, { __mode = "k" })

---@return string
function Fluid:__tostring()
  local source = self.equation_of_state and ("pressure from %s, at first "):format(self.equation_of_state) or ""
  return ("fluid: %sw = %.4g, scheme = %s"):format(source, self.w, self.scheme)
end

---Its equation of state; nil for p = wρ₀.
---@param fluid ylem.Fluid|false
---@return ylem.Eos?
function fluids.eos(fluid) return eos_of[fluid] end

---p/ρ₀ at a density.
---@param fluid ylem.Fluid
---@param rho0 number
---@return number
function fluids.w_at(fluid, rho0) return eos_of[fluid] and eos_of[fluid]:at(rho0) or fluid.w end

---The least of w and the sound speed's square, between two densities.
---@param fluid ylem.Fluid
---@param low number
---@param high number
---@return number
function fluids.softest(fluid, low, high)
  local eos, least = eos_of[fluid], math.huge
  if not eos then return fluid.w end
  for octave = math.log(low, 2), math.log(high, 2), 1 / 4 do
    local w, slope = eos:at(2 ^ octave)
    least = math.min(least, w, w + slope)
  end
  return least
end

---What the engine takes.
---@param fluid ylem.Fluid|false
---@return { first_octave?: integer, cubics: number[] }
function fluids.tabulate(fluid) return eos_of[fluid] and eos_of[fluid]:tabulate() or { cubics = {} } end

---@param eos ylem.Eos
---@param scheme string
---@return ylem.Fluid
function fluids.of(eos, scheme)
  local w = math.min(1, (eos:at(fluids.BACKGROUND_DENSITY)))
  local fluid = setmetatable({ w = w, scheme = scheme, equation_of_state = eos.name }, Fluid)
  eos_of[fluid] = eos
  return fluid
end

local OPTIONS = {
  w = { check.kind("above 0 and at most 1", function(w) return type(w) == "number" and w > 0 and w <= 1 end) },
  pressure = {
    check.kind(
      "a function(rho0), a table's path, or ylem.matter.standard_model { ... }",
      function(v) return type(v) == "function" or check.path.accepts(v) or eos_of[v] end
    ),
  },
  range = {
    check.kind(
      "a list of two increasing densities, from 1e-150 to 1e150",
      function(v) return check.range.accepts(v) and v[1] >= 1e-150 and v[2] <= 1e150 end
    ),
  },
  columns = { check.list(check.integer(1, 1000), 2) },
  scheme = { fluids.SCHEME[1] },
}

---@param options? { w?: number, pressure?: any, range?: number[], columns?: integer[], scheme?: string }
---@return ylem.Fluid
function fluids.new(options)
  options = check.options("ylem.fluid", options, OPTIONS)
  local pressure, form = options.pressure, type(options.pressure)
  if pressure and options.w then check.fail "ylem.fluid takes w or pressure, not both" end
  if options.range and form ~= "function" then check.fail "ylem.fluid takes range only with a pressure function" end
  if options.columns and form ~= "string" then check.fail "ylem.fluid takes columns only with a table's path" end
  local scheme = options.scheme or form == "table" and pressure.scheme or fluids.SCHEME.default
  if not pressure then return setmetatable({ w = options.w or 1 / 3, scheme = scheme }, Fluid) end
  local eos = form == "function" and Eos.of_function(pressure, { unpack(options.range or WIDE_RANGE) })
    or form == "string" and Eos.of_file(pressure, options.columns)
    or eos_of[pressure]
  return fluids.of(eos, scheme)
end

return fluids
