-- ylem.initial.adm: any metric, curvature, fluid and fields. Nothing makes them satisfy the constraints.
local check = require "ylem.util.check"
local fluids = require "ylem.matter.fluid"
local initial = require "ylem.initial.initial"
local symmetry = require "ylem.formula.symmetry"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"

local sum = tensor.sum
local RANKS = { gamma = 2, K = 2, alpha = 0, beta = 1, rho0 = 0, v = 1 }
local BY_NAME = check.kind("a table of values by name", function(v) return type(v) == "table" and #v == 0 end)
local ZERO = { 0, 0, 0 }
local DEFAULTS =
  { gamma = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } }, K = { ZERO, ZERO, ZERO }, alpha = 1, beta = ZERO, v = ZERO }

---@param value any
---@param rank integer
---@param typical number the size of a component that matters, even where all of them are small
---@return boolean
local function is_sound(value, rank, typical)
  local components, gap = tensor.flatten(rank, value), 0
  for place, indices in ipairs(components and tensor.INDICES[rank] or {}) do
    local image = components[place]
    if rank == 2 then image = value[indices[2]][indices[1]] end
    if not check.is_finite(components[place]) or not check.is_finite(image) then return false end
    gap, typical = math.max(gap, math.abs(image - components[place])), math.max(typical, math.abs(image))
  end
  return components ~= nil and gap <= 2e-9 * typical
end

---A checked function of position, from a function or a constant.
---@param name string
---@param given any
---@param typical number
---@param rank? integer that of an own field
---@return fun(x: number, y: number, z: number): any
local function as_function(name, given, typical, rank)
  rank = rank or RANKS[name]
  local function checked(value, point)
    if is_sound(value, rank, typical) then return value end
    check.fail(
      "ylem.initial.adm: %s must be %s, finite%s, but is %s%s",
      name,
      tensor.SHAPE[rank],
      rank == 2 and " and symmetric" or "",
      type(value) == "table" and "not" or text.value(value),
      point and " at " .. text.point(point) or ""
    )
  end
  if type(given) == "function" then
    return function(x, y, z) return checked(given(x, y, z), { x, y, z }) end
  end
  checked(given)
  return function() return given end
end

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

---Sets a field of the matter, the gauge or the script.
---@param slice ylem.Slice
---@param name any
---@param given any
local function fill_own(slice, name, given)
  local field = slice.own[name]
  if not field then
    local known = text.keys(slice.own)
    local hint = #known > 0 and text.suggest(name, known) or "it has no matter parts or fields of its own"
    check.fail("ylem.initial.adm has the field '%s', but the simulation has not; %s", name, hint)
  end
  local value = as_function(name, given, 0, field.rank)
  local function components(x, y, z) return tensor.flatten(field.rank, value(x, y, z)) end
  symmetry.check(slice.grid, name, field.rank, components)
  initial.fill(slice, { name }, function(values, at, x, y, z)
    for place, component in ipairs(components(x, y, z)) do values[at + place] = component end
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
  local schema, data = { centre = { check.point }, fields = { BY_NAME, default = {} } }, {}
  for name in pairs(RANKS) do schema[name] = { check.either(check.func, check.either(check.number, check.table)) } end
  options = check.options("ylem.initial.adm", options, schema)
  for name in pairs(RANKS) do
    local given = options[name] or DEFAULTS[name]
    data[name] = given and as_function(name, given, 0)
  end
  local function apply(slice)
    check_against(options, slice)
    data.K = as_function("K", options.K or DEFAULTS.K, 1 / math.min(unpack(slice.grid.length)))
    for _, name in ipairs(text.keys(data)) do
      symmetry.check(
        slice.grid,
        name,
        RANKS[name],
        function(x, y, z) return tensor.flatten(RANKS[name], data[name](x, y, z)) end
      )
    end
    fill(slice, data)
    for _, name in ipairs(text.keys(options.fields)) do fill_own(slice, name, options.fields[name]) end
    initial.match_connection(slice)
    return { kind = "adm", centre = options.centre }
  end
  return initial.new { kind = "adm", apply = apply }
end
