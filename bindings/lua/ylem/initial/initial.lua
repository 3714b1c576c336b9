-- What all kinds of initial data have in common.
local check = require "ylem.util.check"
local core = require "ylem.core"
local fluids = require "ylem.matter.fluid"
local process = require "ylem.util.process"
local tensor = require "ylem.formula.tensor"

---@class ylem.Slice the first one of a simulation, which starts as a homogeneous universe
---@field grid ylem.Grid
---@field fluid ylem.Fluid|false
---@field own table<string, { first: integer, rank: integer }> the fields of the matter, the gauge and the script
---@field given table<string, true> those of them that have been filled, and so skip their `initial`
---@field has_carrier boolean whether a matter part can take on the density that the slice lacks
---@field start_parts fun() gives the matter's other fields their `initial` values now
---@field summarise fun(formula: ylem.Formula): { min: number, max: number, mean: number, min_site: number[] }
---@field sample fun(formula: ylem.Formula, points: number[]): number[]
---@field has_shift boolean
---@field solve fun(name: string, residual: function, options?: table): ylem.Solution see solve.initial in sim/solve.lua
---@field with_scratch fun(fields: table<string, "scalar"|"vector">, body: function): ... lends `body` more fields
---@field has_given_lapse boolean whether the slicing gives the lapse itself
---@field fill fun(fields: integer[], row: function): boolean?, string?, string? sets components row by row
---@field set fun(changes: table<string, ylem.Formula>)

---@class ylem.Initial
---@field apply fun(slice: ylem.Slice): table sets the fields, and returns what to report
local Initial, kind = check.class "initial data from ylem.initial"

local initial = { kind = kind, BACKGROUND_DENSITY = fluids.BACKGROUND_DENSITY }

local ORDER = { "delta", "compaction", "epsilon", "sigma", "r_m", "R_c", "branch", "type", "K", "mass" }
local RESIDUALS = { "hamiltonian", "momentum" }

---@return string
function Initial:__tostring()
  local parts = {}
  for _, key in ipairs(ORDER) do
    local value = rawget(self, key)
    parts[#parts + 1] = value and (type(value) == "number" and "%s = %.4f" or "%s = %s"):format(key, value)
  end
  for _, key in ipairs(RESIDUALS) do parts[#parts + 1] = self[key] and ("%s = %.1e"):format(key, self[key]) end
  local line = ("%s data%s%s"):format(self.kind, #parts > 0 and ": " or "", table.concat(parts, ", "))
  return self.convention and line .. "\n  compaction: " .. self.convention or line
end

---@param fields table
---@return ylem.Initial
function initial.new(fields) return setmetatable(fields, Initial) end

---Sets fields from a function that writes one cell's components, in order, after values[at].
---@param slice ylem.Slice
---@param names string[]
---@param cell fun(values: number[], at: integer, x: number, y: number, z: number)
function initial.fill(slice, names, cell)
  local numbers, values = {}, {}
  for _, name in ipairs(names) do
    local field = core.fields[name] or slice.own[name]
    slice.given[name] = slice.own[name] and true
    for place = 1, #tensor.INDICES[field.rank] do numbers[#numbers + 1] = field.first + place - 1 end
  end
  process.is_apart = process.ranks > 1 and slice.grid:stores(2)
  local done, message, cause = slice.fill(numbers, function(xs, y, z)
    for index, x in ipairs(xs) do cell(values, (index - 1) * #numbers, x, y, z) end
    return values
  end)
  process.is_apart = false
  if cause == "io" then error(message, 0) end -- raised by `cell`, with its own line
  if not done then check.fail("the initial data are not valid: %s", message) end
end

---Makes Γ̄ⁱ agree with the conformal metric.
---@param slice ylem.Slice
function initial.match_connection(slice)
  local function matched(u)
    return tensor.build(1, function(i) return u.Gamma[i] - u.connection[i] end)
  end
  slice.set { Gamma = matched }
end

---@param slice ylem.Slice
---@param what string
function initial.require_fluid(slice, what)
  if not slice.fluid then check.fail("%s needs a fluid, but the simulation has fluid = false", what) end
end

return initial
