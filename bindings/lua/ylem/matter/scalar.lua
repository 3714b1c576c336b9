-- ylem.matter.scalar: real scalar fields with a potential, L = −½ (∇χ)² − V. Copy it to make a part of your own.
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local covariant = require "ylem.formula.covariant"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"

local D, dot, plus = covariant.derivative, covariant.dot, calculus.plus

local NAMES = check.kind("a name, or a list of names", function(v)
  for _, name in ipairs(type(v) == "table" and v or {}) do
    if type(name) ~= "string" then return false end
  end
  return type(v) == "string" or type(v) == "table" and #v > 0
end)

---V, as a formula.
---@param names string[]
---@param potential? function of the fields, in order
---@return fun(u: table): ylem.Value
local function as_formula(names, potential)
  return function(u)
    if not potential then return 0 end
    local values = {}
    for index, name in ipairs(names) do values[index] = u[name] end
    local V = potential(unpack(values))
    if not tensor.flatten(0, V) then check.fail("the potential must return one value, not %s", text.value(V)) end
    return V
  end
end

---(∂t − β·∂) χ = α χ̇
---(∂t − β·∂) χ̇ = α (K χ̇ + D²χ − V′) + Dⁱα D_iχ
---@param fields ylem.Fields
---@param name string
---@param V fun(u: table): ylem.Value
local function add_fields(fields, name, V)
  if fields[name] or fields[name .. "_dot"] then check.fail("ylem.matter.scalar names '%s' twice", name) end
  fields[name] = function(u) return u.alpha * u[name .. "_dot"] end
  fields[name .. "_dot"] = function(u)
    local chi, chi_dot = u[name], u[name .. "_dot"]
    local force = covariant.laplacian(u, chi) - calculus.partial(V(u), chi)
    return u.alpha * (u.K * chi_dot + force) + dot(u, D(u, chi), D(u, u.alpha))
  end
end

---ρ = ½ χ̇² + ½ |Dχ|² + V,   S_i = −χ̇ ∂_iχ,   S_ij = ∂_iχ ∂_jχ + γ_ij (½ χ̇² − ½ |Dχ|² − V)
---@param u table
---@param names string[]
---@param V ylem.Value
---@return ylem.Value, ylem.Value[], ylem.Value[][]
local function stress(u, names, V)
  local kinetic, static, S_d, products = 0, V, { 0, 0, 0 }, { 0, 0, 0, 0, 0, 0 }
  for _, name in ipairs(names) do
    local chi_dot, D_chi = u[name .. "_dot"], D(u, u[name])
    kinetic, static = plus(kinetic, 0.5 * chi_dot ^ 2), plus(static, 0.5 * dot(u, D_chi, D_chi))
    for i = 1, 3 do S_d[i] = plus(S_d[i], -chi_dot * D_chi[i]) end
    for place, ij in ipairs(tensor.INDICES[2]) do
      products[place] = plus(products[place], D_chi[ij[1]] * D_chi[ij[2]])
    end
  end
  local isotropic = (kinetic - static) / u.W ^ 2
  return kinetic + static,
    S_d,
    tensor.build(2, function(i, j, place) return products[place] + u.gamma[i][j] * isotropic end)
end

---@param options? { name?: string|string[], potential?: function, initial?: table<string, ylem.Formula> }
---@return ylem.Part
return function(options)
  options = check.options("ylem.matter.scalar", options, {
    name = { NAMES, default = "chi" },
    potential = { check.func },
    initial = { check.table, default = {} },
  })
  local names = type(options.name) == "string" and { options.name } or { unpack(options.name) }
  local V, fields, first_dot = as_formula(names, options.potential), {}, names[1] .. "_dot"
  for _, name in ipairs(names) do add_fields(fields, name, V) end
  for name, initial in pairs(options.initial) do
    if not fields[name] then
      check.fail(
        "ylem.matter.scalar has no field %s to start; %s",
        text.value(name),
        text.suggest(name, text.keys(fields))
      )
    end
    fields[name] = { rate = fields[name], initial = initial }
  end
  return {
    name = "scalar " .. table.concat(names, ", "),
    fields = fields,
    potential = V,
    stress = function(u) return stress(u, names, V(u)) end,
    carry = function(u, rho) return { [first_dot] = math.sqrt(u[first_dot] ^ 2 + 2 * rho) } end,
  }
end
