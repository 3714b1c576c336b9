-- ylem.covariant: derivatives and index gymnastics with the physical metric, γ_ij = γ̄_ij / W².
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"

local covariant = {}

local build, sum, d, times = tensor.build, tensor.sum, calculus.d, calculus.times

---Refuses anything but the `u` of a formula and a value of this rank.
---@param name string
---@param u any
---@param rank integer
---@param value any
local function require_rank(name, u, rank, value)
  local meta = type(u) == "table" and getmetatable(u)
  if not (meta and meta.description == "the fields of a formula") then
    check.fail("ylem.covariant.%s takes the `u` of a formula first, not %s", name, text.value(u))
  elseif not tensor.flatten(rank, value) then
    check.fail("ylem.covariant.%s takes %s after `u`, not %s", name, tensor.SHAPE[rank], text.value(value))
  end
end

---@param a ylem.Value[]
---@param b ylem.Value[]
---@return ylem.Value
local function contract(a, b) return times(a[1], b[1]) + times(a[2], b[2]) + times(a[3], b[3]) end

---@param f ylem.Value
---@return ylem.Value[]
local function gradient(f) return tensor.nest(1, { d(f, 1), d(f, 2), d(f, 3) }, true) end

---γ̄ⁱʲ v_j
---@param u table
---@param v_d ylem.Value[]
---@return ylem.Value[]
local function conformal_raise(u, v_d)
  local g_uu = u.gamma_inverse
  return { contract(g_uu[1], v_d), contract(g_uu[2], v_d), contract(g_uu[3], v_d) }
end

---γⁱʲ v_j
---@param u table
---@param v_d ylem.Value[]
---@return ylem.Value[]
function covariant.raise(u, v_d)
  require_rank("raise", u, 1, v_d)
  local v_u = conformal_raise(u, v_d)
  return build(1, function(i) return u.W ^ 2 * v_u[i] end)
end

---γ_ij vʲ
---@param u table
---@param v_u ylem.Value[]
---@return ylem.Value[]
function covariant.lower(u, v_u)
  require_rank("lower", u, 1, v_u)
  return build(1, function(i) return contract(u.gamma[i], v_u) / u.W ^ 2 end)
end

---γⁱʲ a_i b_j
---@param u table
---@param a_d ylem.Value[]
---@param b_d ylem.Value[]
---@return ylem.Value
function covariant.dot(u, a_d, b_d)
  require_rank("dot", u, 1, a_d)
  require_rank("dot", u, 1, b_d)
  return u.W ^ 2 * contract(conformal_raise(u, a_d), b_d)
end

---D_i f of a scalar; or D_i v_j = ∂_i v_j − Γᵏ_ij v_k of a vector with its index down, as [i][j].
---@param u table
---@param value ylem.Value|ylem.Value[]
---@return ylem.Value[]|ylem.Value[][]
function covariant.derivative(u, value)
  local rank = type(value) == "table" and 1 or 0
  require_rank("derivative", u, rank, value)
  if rank == 0 then return gradient(value) end
  local g, v_u = u.metric, covariant.raise(u, value)
  local connection = build(2, function(i, j)
    return sum(function(k) return v_u[k] * (d(g[k][j], i) + d(g[k][i], j) - d(g[i][j], k)) end) / 2
  end)
  return build(1, function(i)
    return build(1, function(j) return d(value[j], i) - connection[i][j] end)
  end)
end

---D_i vⁱ = ∂_i vⁱ − 3 vⁱ ∂_i W / W
---@param u table
---@param v_u ylem.Value[]
---@return ylem.Value
function covariant.divergence(u, v_u)
  require_rank("divergence", u, 1, v_u)
  return sum(function(i) return d(v_u[i], i) end) - 3 * contract(v_u, gradient(u.W)) / u.W
end

---D²f = W² (γ̄ⁱʲ ∂_i ∂_j f − Γ̄ⁱ ∂_i f) − W γ̄ⁱʲ ∂_i f ∂_j W
---@param u table
---@param f ylem.Value
---@return ylem.Value
function covariant.laplacian(u, f)
  require_rank("laplacian", u, 0, f)
  local d_f = gradient(f)
  local function term(i, j) return times(u.gamma_inverse[i][j], d(d_f[i], j)) end
  local flat = term(1, 1) + term(2, 2) + term(3, 3) + 2 * (term(1, 2) + term(1, 3) + term(2, 3))
  return u.W ^ 2 * (flat - contract(u.Gamma, d_f)) - u.W * contract(conformal_raise(u, d_f), gradient(u.W))
end

return covariant
