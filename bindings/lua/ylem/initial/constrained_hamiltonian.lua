-- The Hamiltonian constraint on a conformally flat slice, for ψ or for K, in turns with the momentum constraint:
--   8 ∇²ψ + Q = 0,   Q = ψ⁵ (16πρ + Ã_ij Ãⁱʲ − ⅔ K²)
local branches = require "ylem.initial.constrained_branch"
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local functions = require "ylem.formula.functions"
local momentum = require "ylem.initial.constrained_momentum"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"

local hamiltonian = {}

local sum = tensor.sum
local TOLERANCE = 1e-8 -- in ln ψ, and in K² over its largest value
local WEAK_FIELD = 0.05 -- an amplitude of ln ψ that lies well before the branches meet
local MOST_PASSES = 200
local EXCESS = "excess_x" -- the next ψ − 1, by a name that no field of a script can have

---⅔ K², where ψ is harmonic.
---@param u table
---@return ylem.Value
local function energy(u)
  return 16 * math.pi * u.rho + sum(function(i)
    return sum(function(j) return u.A[i][j] ^ 2 end)
  end)
end

---@param u table
---@return ylem.Value Q
local function source(u) return u.psi ^ 5 * (energy(u) - 2 / 3 * u.K ^ 2) end

---@param slice ylem.Slice
---@param formula ylem.Formula
---@return number
local function mean(slice, formula) return slice.summarise(formula).mean end

---@param slice ylem.Slice
---@param formula ylem.Formula
---@return number
local function largest(slice, formula)
  local summary = slice.summarise(formula)
  return math.max(summary.max, -summary.min)
end

---The changes that give a new ψ, and keep the fluid's density and velocity.
---@param slice ylem.Slice
---@param psi fun(u: table): ylem.Value
---@return table<string, function>
local function with_psi(slice, psi)
  local function E(u) return u.E * (psi(u) / u.psi) ^ 6 end
  local function P(u)
    local gain = (psi(u) / u.psi) ^ 8
    return tensor.build(1, function(i) return u.P[i] * gain end)
  end
  return { psi = psi, E = slice.fluid and E or nil, P = slice.fluid and P or nil }
end

---The only uniform K that allows a solution: Q must vanish far away, or have no mean in a periodic box.
---@param slice ylem.Slice
---@param sign integer
---@return number
local function uniform_K(slice, sign)
  local level
  if slice.grid:is_periodic() then
    level = mean(slice, function(u) return u.psi ^ 5 * energy(u) end) / mean(slice, function(u) return u.psi ^ 5 end)
  else
    level = slice.summarise(function(u) return 16 * math.pi * functions.far(u.rho) end).max
  end
  if level < 0 then
    check.fail("the Hamiltonian constraint has no solution: the background's density is %.3g", level / (16 * math.pi))
  end
  return level > 0 and sign * math.sqrt(1.5 * level) or 0
end

---The λ that fits 8 ∇²ψ + λ Q = 0 best, as a Rayleigh quotient.
---@param slice ylem.Slice
---@return number
local function best_load(slice)
  local stiffness = mean(slice, function(u) return -8 * u.psi * u.phi * calculus.laplacian(u.psi) end)
  local load = stiffness / mean(slice, function(u) return u.psi * u.phi * source(u) end)
  if load > 0 and load < math.huge then return load end
  check.fail "the Hamiltonian constraint cannot be solved: the matter must lie in the box, and be resolved"
end

---Solves 8 ∇²ψ + λ Q = 0 with Q from the present ψ. Where Q < 0 it is linearised, which keeps ψ positive.
---@param slice ylem.Slice
---@param load number λ
local function relax(slice, load)
  local is_periodic = slice.grid:is_periodic()
  local anchor = is_periodic and 8 / math.max(unpack(slice.grid.length)) ^ 2 or 0 -- holds the constant mode
  local function residual(u)
    local Q, excess = load * source(u), u[EXCESS]
    return 8 * calculus.laplacian(excess) + Q + (5 * math.min(Q, 0) / u.psi - anchor) * (1 + excess - u.psi)
  end
  slice.solve(EXCESS, residual, {
    scratch = "scalar",
    initial = function(u) return u.psi - 1 end,
    outside = not is_periodic and 0 or nil,
    set = with_psi(slice, function(u) return 1 + u[EXCESS] end),
  })
  if is_periodic then slice.set(with_psi(slice, function(u) return u.psi / u.far.psi end)) end
end

---Finds the shape of ψ at each amplitude that it is asked for, by inverse iteration from the last one.
---@param slice ylem.Slice
---@param match fun() brings Ã and K up to date with ψ
---@return ylem.Load
local function load_curve(slice, match)
  local function rescale(amplitude)
    local power = amplitude / largest(slice, "phi")
    slice.set(with_psi(slice, function(u) return u.psi ^ power end))
    match()
    return best_load(slice), math.sqrt(mean(slice, function(u) return u.phi ^ 2 end))
  end
  return function(x)
    local resolution, load, size = TOLERANCE / math.exp(x), rescale(math.exp(x))
    for _ = 1, MOST_PASSES do
      local last_load, last_size = load, size
      relax(slice, load)
      load, size = rescale(math.exp(x))
      local y, change = math.log(load), math.abs(load / last_load - 1) + math.abs(size / last_size - 1)
      if change < math.max(math.abs(y) / 100, resolution) then return math.abs(y) > 10 * resolution and y or 0 end
    end
    check.fail("the Hamiltonian constraint did not converge, with |ln ψ| up to %.3g", math.exp(x))
  end
end

---Solves both constraints at uniform K, from ψ = 1.
---@param slice ylem.Slice
---@param sign integer that of K
---@param branch "weak"|"strong"
---@return number K
function hamiltonian.solve_for_psi(slice, sign, branch)
  local K, drift
  local function match()
    drift = momentum.solve(slice)
    -- An open grid's background does not depend on ψ, and only while ψ = 1 is it free of interpolation errors.
    if not K or slice.grid:is_periodic() then K = uniform_K(slice, sign) end
    slice.set { K = K }
  end
  match()
  local range, rounding = slice.summarise(source), 1e-13 * K * K
  if branch == "strong" and range.max <= rounding then
    check.fail "data without an over-density have no strong branch; use the weak one"
  elseif math.max(range.max, -range.min) > rounding then
    relax(slice, 1)
    local amplitude = branch == "weak" and math.min(largest(slice, "phi"), WEAK_FIELD) or WEAK_FIELD
    if amplitude > TOLERANCE then branches.find(load_curve(slice, match), math.log(amplitude), branch) end
    match()
  end
  momentum.require_balance(drift)
  return K
end

---Solves both constraints at the present ψ.
---@param slice ylem.Slice
---@param sign integer that of K
function hamiltonian.solve_for_K(slice, sign)
  local function square(u) return u.K ^ 2 - 1.5 * u.hamiltonian end
  local residual
  for _ = 1, MOST_PASSES do
    local range = slice.summarise(square)
    if range.min < -TOLERANCE * range.max then
      local message = "the Hamiltonian constraint has no solution for this psi: K² would be %.3g at %s. "
      check.fail(message .. "Flatten psi, or add density there", range.min, text.point(range.min_site))
    end
    slice.set { K = function(u) return sign * math.sqrt(math.max(square(u), 0)) end }
    local drift = momentum.solve(slice)
    residual = largest(slice, function(u) return math.max(square(u), 0) - u.K ^ 2 end)
    if residual <= TOLERANCE * range.max then return momentum.require_balance(drift) end
    if residual > 1e3 * range.max then break end
  end
  check.fail("the constraints did not converge for this psi: K² still changes by %.3g in a pass", residual)
end

return hamiltonian
