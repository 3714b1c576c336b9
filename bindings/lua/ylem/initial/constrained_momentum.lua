-- The momentum constraint on a conformally flat slice, by a vector potential X:
--   ψ⁶ Ã_ij = ∂_i X_j + ∂_j X_i − ⅔ δ_ij ∂_k X_k,   ∇²X_i + ⅓ ∂_i ∂_k X_k = ψ⁶ (⅔ ∂_i K + 8π S_i)
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local mirror = require "ylem.formula.mirror"
local tensor = require "ylem.formula.tensor"

local momentum = {}

local build, sum, d = tensor.build, tensor.sum, calculus.d
local POTENTIAL = "potential_x" -- X, by a name that no field of a script can have
local ZERO = { 0, 0, 0 }
local MOST_DRIFT = 1e-3 -- the source's mean over its rms

---The right-hand side, which is all of the constraint while Ã = 0.
---@param u table
---@param i integer
---@return ylem.Value
local function source(u, i) return -u.momentum[i] / u.W ^ 3 end

---@param X ylem.Value[]
---@return ylem.Value
local function divergence(X)
  return sum(function(k) return d(X[k], k) end)
end

---@param slice ylem.Slice
---@param component fun(u: table, i: integer): ylem.Value
---@return number
local function rms(slice, component)
  local function square(u)
    return sum(function(i) return component(u, i) ^ 2 end)
  end
  return math.sqrt(slice.summarise(square).mean)
end

---Sets Ã for the present ψ, K and matter. In a periodic box no Ã can balance the source's mean, which is left out.
---@param slice ylem.Slice
---@return number drift that mean, over the source's rms
function momentum.solve(slice)
  slice.set { A = function() return { ZERO, ZERO, ZERO } end }
  local size = rms(slice, source)
  if size == 0 then return 0 end
  local function net(u, i) return slice.grid:is_periodic() and mirror.mean(source(u, i)) or 0 end
  local drift = rms(slice, net) / size
  if drift > 1 - MOST_DRIFT then return drift end -- there is nothing but the mean
  local function residual(u)
    local X = u[POTENTIAL]
    return build(1, function(i)
      local operator = calculus.laplacian(X[i]) + d(divergence(X), i) / 3
      return operator - source(u, i) + net(u, i)
    end)
  end
  local function curvature(u)
    local X = u[POTENTIAL]
    return build(2, function(i, j)
      return u.W ^ 3 * (d(X[j], i) + d(X[i], j) - (i == j and 2 / 3 * divergence(X) or 0))
    end)
  end
  slice.solve(POTENTIAL, residual, { scratch = "vector", set = { A = curvature } })
  return drift
end

---@param drift number what the last `momentum.solve` returned
function momentum.require_balance(drift)
  if drift <= MOST_DRIFT then return end
  check.fail(
    "the momentum constraint has no solution: a periodic box cannot hold a net momentum, "
      .. "but the mean of ψ⁶ (⅔ ∂K + 8π S) is %.2g of its rms. Add a flow the other way, or use an axial grid",
    drift
  )
end

return momentum
