-- The `u` that a formula is called with.
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local core = require "ylem.core"
local functions = require "ylem.formula.functions"
local mirror = require "ylem.formula.mirror"
local stress = require "ylem.formula.stress"
local symbol = require "ylem.formula.symbol"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"

local variables = {}

---@class ylem.Setting what a formula's names refer to
---@field symmetry string
---@field w number 0 in vacuum
---@field own table<string, { first: integer, rank: integer }> the fields of the gauge and the matter
---@field matter? ylem.Part[] besides the fluid
---@field psi? { first: integer, rank: integer } a field that stands in for ψ, while that is solved for

local build, sum, leaf = tensor.build, tensor.sum, symbol.leaf

---@param name string
---@return any[]
local function along_axes(name)
  return build(1, function(i) return leaf(name, i) end)
end

---@param value ylem.Value
---@return ylem.Value
local function contrast(value) return value / functions.far(value) - 1 end

---For the library, since a script may have a field of its own with this name. The engine's δw is p/ρ₀ − w.
---@param u table
---@param setting ylem.Setting
---@return ylem.Value
function variables.pressure(u, setting) return (setting.w + u["δw"]) * u.rho0 end

---S = γⁱʲ S_ij, of which the fluid has ρ − ρ₀ + 3p.
---@param u table
---@param setting ylem.Setting
---@return ylem.Value
local function stress_trace(u, setting)
  local fluid, parts =
    setting.w > 0 and u.E * u.W ^ 3 - u.rho0 + 3 * variables.pressure(u, setting) or 0, stress.of_parts(u, setting)
  if not parts then return fluid end
  return fluid
    + u.W ^ 2 * sum(function(i)
      return sum(function(j) return u.gamma_inverse[i][j] * parts.S_dd[i][j] end)
    end)
end

---@type table<string, fun(u: table, setting: ylem.Setting): any>
local DERIVED = {
  t = function() return leaf "time" end,
  x = function() return leaf("position", 1) end,
  y = function() return leaf("position", 2) end,
  z = function() return leaf("position", 3) end,
  r = function(u) return math.sqrt(u.x * u.x + u.y * u.y + u.z * u.z) end,
  spacing = function() return along_axes "spacing" end,
  psi = function(u) return 1 / math.sqrt(u.W) end,
  phi = function(u) return -0.5 * math.log(u.W) end,
  gamma_inverse = function(u) return tensor.adjugate(u.gamma) end,
  metric = function(u)
    return build(2, function(i, j) return u.gamma[i][j] / u.W ^ 2 end)
  end,
  rho = function(u, setting)
    return stress.total(u, setting, "u.rho", u.E * u.W ^ 3, function(parts) return parts.rho end)
  end,
  rho0 = function(u)
    return (u.E - sum(function(i) return u.P[i] * u.v[i] end)) * u.W ^ 3
  end,
  pressure = variables.pressure,
  lorentz = function(u, setting)
    local w = setting.w + u["δw"]
    return setting.w > 0 and math.sqrt((u.E * u.W ^ 3 / u.rho0 + w) / (1 + w)) or 1
  end,
  hamiltonian = function(u, setting)
    local function share(parts) return -16 * math.pi * parts.rho end
    return stress.total(u, setting, "u.hamiltonian", leaf "hamiltonian", share)
  end,
  momentum = function(u, setting)
    return build(1, function(i)
      local function share(parts) return -8 * math.pi * parts.S_d[i] end
      return stress.total(u, setting, ("u.momentum[%d]"):format(i), leaf("momentum", i), share)
    end)
  end,
  connection = function(u)
    return build(1, function(i)
      return u.Gamma[i] + sum(function(j) return calculus.d(u.gamma_inverse[i][j], j) end)
    end)
  end,
  curvature_squared = function(u)
    local g_uu, A = u.gamma_inverse, u.A
    local function A_ud(i, j) return g_uu[i][1] * A[1][j] + g_uu[i][2] * A[2][j] + g_uu[i][3] * A[3][j] end
    local function pair(i, j) return A_ud(i, j) * A_ud(j, i) end
    return A_ud(1, 1) ^ 2 + A_ud(2, 2) ^ 2 + A_ud(3, 3) ^ 2 + 2 * (pair(1, 2) + pair(1, 3) + pair(2, 3)) + u.K ^ 2 / 3
  end,
  focusing = function(u, setting) return u.curvature_squared + 4 * math.pi * (u.rho + stress_trace(u, setting)) end,
  density_contrast = function(u) return contrast(u.rho) end,
  energy_contrast = function(u) return contrast(u.rho / u.alpha) end,
  curvature_contrast = function(u) return contrast(u.K) end,
}

local LATER_NAMES = { pressure = true, focusing = true, curvature_squared = true }
local NOT_FIELDS = { far = true, rate = true, symmetry = true }

---Whether `u` has something of this name before any gauge adds to it.
---@param name string
---@return boolean
function variables.is_built_in(name) return (core.fields[name] or DERIVED[name] or NOT_FIELDS[name]) ~= nil end

---Whether a script's own field may not have this name. Names that came after release 0.1.0 give way to it.
---@param name string
---@return boolean
function variables.is_reserved(name) return variables.is_built_in(name) and not LATER_NAMES[name] end

---@param setting? ylem.Setting
---@return string[]
function variables.names(setting)
  local all = {}
  for _, source in ipairs { core.fields, DERIVED, setting and setting.own } do
    for name in pairs(source) do all[name] = name ~= "δw" or nil end
  end
  return text.keys(all)
end

---Splits "gamma_xy" into "gamma" and { 1, 2 }. A name that is known whole has no indices.
---@param name string
---@param setting ylem.Setting
---@return string, integer[]
function variables.split(name, setting)
  local stem, letters = name:match "^(.+)_([xyz][xyz]?)$"
  if not stem or setting.own[name] then return name, {} end
  local indices = {}
  for letter in letters:gmatch "." do indices[#indices + 1] = letter:byte() - ("w"):byte() end
  return stem, indices
end

local function refuse_assignment() check.fail "a formula cannot change a field; return the value instead" end

---A table that makes each entry when it is first read.
---@param make fun(name: any): any
---@return table
local function lazy(make)
  local made = {}
  return setmetatable({}, {
    description = "the fields of a formula",
    __newindex = refuse_assignment,
    __index = function(_, name)
      made[name] = made[name] or make(name)
      return made[name]
    end,
  })
end

---@param u table
---@return table
local function far_values(u)
  return lazy(function(name)
    local rank = tensor.rank(u[name])
    local components = tensor.flatten(rank, u[name])
    if not components then check.fail("u.far has no '%s'", name) end
    return build(rank, function(_, _, place) return functions.far(components[place]) end)
  end)
end

---(∂t − β·∂) K = α focusing − D²α, written out so that it can be solved for α. Like the engine, and unlike
---ylem.covariant.laplacian, it takes Γ̄ⁱ from the metric. So the two agree to rounding.
---@param u table
---@return ylem.Value
local function curvature_rate(u)
  local d, g, g_uu = calculus.d, u.gamma, u.gamma_inverse
  local function trace(f)
    local diagonal = sum(function(i) return g_uu[i][i] * f(i, i) end)
    return diagonal + 2 * (g_uu[1][2] * f(1, 2) + g_uu[1][3] * f(1, 3) + g_uu[2][3] * f(2, 3))
  end
  local drift_d = build(1, function(l)
    return trace(function(j, k) return d(g[l][j], k) + d(g[l][k], j) - d(g[j][k], l) end) / 2 + d(u.W, l) / u.W
  end)
  local drift = sum(function(i)
    return d(u.alpha, i) * sum(function(l) return g_uu[i][l] * drift_d[l] end)
  end)
  return u.alpha * u.focusing - u.W ^ 2 * (trace(function(i, j) return d(d(u.alpha, i), j) end) - drift)
end

---@param name any
---@param u table
---@param setting ylem.Setting
---@return any
local function rate_of(name, u, setting)
  if name == "K" then return curvature_rate(u) end
  if name ~= "Gamma" then check.fail("u.rate offers only Gamma and K, not %s", text.value(name)) end
  return build(1, function(i)
    local function share(parts)
      return -16 * math.pi * u.alpha * sum(function(j) return u.gamma_inverse[i][j] * parts.S_d[j] end)
    end
    return stress.total(u, setting, ("u.rate.Gamma[%d]"):format(i), leaf("connection_rate", i), share)
  end)
end

---@param field { first: integer, rank: integer }
---@return any
local function stored(field)
  local indices = mirror.indices[symbol.graph()]
  return build(field.rank, function(i, j, place)
    if indices then indices[field.first + place - 1] = { i, j } end
    return leaf("field", field.first + place - 1)
  end)
end

---The `u` for the graph that is being recorded.
---@param setting ylem.Setting
---@return table
function variables.new(setting)
  local graph = symbol.graph()
  if setting.symmetry == "octant" then mirror.indices[graph] = {} end
  local u
  u = lazy(function(name)
    if symbol.graph() ~= graph then check.fail "this `u` belongs to another call of a formula" end
    if setting.psi and name == "psi" then return stored(setting.psi) end
    if setting.psi and name == "W" then return u.psi ^ -2 end
    local field = core.fields[name] or setting.own[name]
    if field then return stored(field) end
    if name == "far" then return far_values(u) end
    if name == "symmetry" then return setting.symmetry end
    if name == "rate" then
      return lazy(function(field_name) return rate_of(field_name, u, setting) end)
    end
    if DERIVED[name] then return DERIVED[name](u, setting) end
    check.fail("there is no field '%s'; %s", tostring(name), text.suggest(name, variables.names(setting)))
  end)
  return u
end

return variables
