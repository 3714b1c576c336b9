-- ylem.initial.adm: any metric, curvature, fluid and fields. Nothing makes them satisfy the constraints.
local check = require "ylem.util.check"
local fluids = require "ylem.matter.fluid"
local initial = require "ylem.initial.initial"
local supplied = require "ylem.initial.supplied"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"

local sum = tensor.sum
local WHO = "ylem.initial.adm"
local RANKS = { gamma = 2, K = 2, alpha = 0, beta = 1, rho0 = 0, v = 1 }
local ZERO = { 0, 0, 0 }
local DEFAULTS =
  { gamma = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } }, K = { ZERO, ZERO, ZERO }, alpha = 1, beta = ZERO, v = ZERO }

---Appends W, γ̄_ij, K and Ã_ij, and returns W.
---@param put fun(value: number)
---@param g number[][]
---@param K number[][]
---@param point number[]
---@return number
local function put_geometry(put, g, K, point)
  local adjugate = tensor.adjugate(g)
  local determinant = sum(function(i) return g[1][i] * adjugate[1][i] end)
  if g[1][1] <= 0 or adjugate[3][3] <= 0 or determinant <= 0 then
    check.fail("ylem.initial.adm: gamma is not positive definite at %s", text.point(point))
  end
  local W = determinant ^ (-1 / 6)
  local trace = sum(function(i)
    return sum(function(j) return adjugate[i][j] * K[i][j] end)
  end) / determinant
  put(W)
  for _, ij in ipairs(tensor.INDICES[2]) do put(W * W * g[ij[1]][ij[2]]) end
  put(trace)
  for _, ij in ipairs(tensor.INDICES[2]) do put(W * W * (K[ij[1]][ij[2]] - trace / 3 * g[ij[1]][ij[2]])) end
  return W
end

---@param slice ylem.Slice
---@param data table<string, function>
local function fill(slice, data)
  local names, has_shift = { "W", "gamma", "K", "A", "alpha" }, slice.has_shift
  if has_shift then names[#names + 1] = "beta" end
  if slice.fluid then
    names[#names + 1], names[#names + 2] = "E", "P"
  end
  initial.fill(slice, names, function(values, at, x, y, z)
    local function put(value)
      at, values[at + 1] = at + 1, value
    end
    local g = data.gamma(x, y, z)
    local W = put_geometry(put, g, data.K(x, y, z), { x, y, z })
    put(data.alpha(x, y, z))
    for _, component in ipairs(has_shift and tensor.flatten(1, data.beta(x, y, z)) or {}) do put(component) end
    if not slice.fluid then return end
    local rho0 = data.rho0(x, y, z)
    local E, P = tensor.conserved(rho0, data.v(x, y, z), g, W, fluids.w_at(slice.fluid, rho0))
    put(E)
    for i = 1, 3 do put(P[i]) end
  end)
end

---@param options table
---@param slice ylem.Slice
local function check_against(options, slice)
  if slice.fluid and not options.rho0 then
    check.fail "ylem.initial.adm needs rho0, unless the simulation has fluid = false"
  end
  if not slice.fluid and (options.rho0 or options.v) then
    check.fail "ylem.initial.adm has rho0 or v, but the simulation has fluid = false"
  end
  if options.beta and not slice.has_shift then
    check.fail(
      "ylem.initial.adm has beta, but the simulation's shift is zero; "
        .. "give it a shift, such as ylem.shift.gamma_driver()"
    )
  end
  if options.alpha and slice.has_given_lapse then
    check.fail "ylem.initial.adm has alpha, but the slicing gives the lapse itself"
  end
end

---@param options? { gamma?: any, K?: any, alpha?: any, beta?: any, rho0?: any, v?: any, fields?: table, centre?: number[] }
---@return ylem.Initial
return function(options)
  local schema, data = { centre = { check.point }, fields = { supplied.BY_NAME, default = {} } }, {}
  for name in pairs(RANKS) do schema[name] = { check.either(check.func, check.either(check.number, check.table)) } end
  options = check.options(WHO, options, schema)
  for name in pairs(RANKS) do
    local given = options[name] or DEFAULTS[name]
    data[name] = given and supplied.as_function(WHO, name, RANKS[name], given)
  end
  local function apply(slice)
    check_against(options, slice)
    data.K = supplied.as_function(WHO, "K", 2, options.K or DEFAULTS.K, 1 / math.min(unpack(slice.grid.length)))
    for _, name in ipairs(text.keys(data)) do supplied.check_symmetry(slice.grid, name, RANKS[name], data[name]) end
    fill(slice, data)
    for _, name in ipairs(text.keys(options.fields)) do supplied.fill_own(WHO, slice, name, options.fields[name]) end
    initial.match_connection(slice)
    return { kind = "adm", centre = options.centre }
  end
  return initial.new { kind = "adm", apply = apply }
end
