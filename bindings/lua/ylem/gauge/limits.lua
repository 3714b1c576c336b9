-- What a gauge demands of the time step, read off its own formulas.
local calculus = require "ylem.formula.calculus"
local symbol = require "ylem.formula.symbol"

local limits = {}

local partial, plus, times, equals = calculus.partial, calculus.plus, calculus.times, symbol.equals

---@alias ylem.Rate { field: ylem.Symbol, rate: ylem.Value }

---@param a ylem.Value
---@param b ylem.Value
---@return ylem.Value
local function larger(a, b)
  if equals(b, 0) then return a end
  return equals(a, 0) and math.abs(b) or math.max(a, math.abs(b))
end

---speed² / γⁱⁱ = −∂(rate)/∂K. A lapse that is given directly follows W, whose rate is α W K / 3.
---@param u table
---@param rate? ylem.Value
---@param lapse? ylem.Value
---@return ylem.Value
function limits.lapse_stiffness(u, rate, lapse)
  if rate then return times(-1, partial(rate, u.K)) end
  return times(partial(lapse, u.W), -u.alpha * u.W / 3)
end

---speed² / γ̄ⁱⁱ = (4/3) ∂(rate)/∂Γ̄, where Γ̄ may act through a field that follows its rate.
---@param u table
---@param shift ylem.Value[]
---@param own ylem.Rate[]
---@return ylem.Value
function limits.shift_stiffness(u, shift, own)
  local stiffness = 0
  for i, rate in ipairs(shift) do
    local drive = partial(rate, u.Gamma[i])
    for _, other in ipairs(own) do
      drive = plus(drive, times(partial(rate, other.field), partial(other.rate, u.rate.Gamma[i])))
    end
    stiffness = larger(stiffness, drive)
  end
  return times(4 / 3, stiffness)
end

---The cell's width in the full box. Symmetry still gives a field slopes along the axes it stands in for.
---@param u table
---@param axis integer
---@return ylem.Value
local function width_along(u, axis)
  local is_stored = u.symmetry == "none" or u.symmetry == "octant" or u.symmetry == "axial" and axis == 3
  return u.spacing[is_stored and axis or 1]
end

---How fast a field responds to its own value, slope and curvature: damping, advection, diffusion.
---@param u table
---@param rates ylem.Rate[]
---@return ylem.Value
function limits.relaxation(u, rates)
  local fastest = 0
  for _, entry in ipairs(rates) do
    local total = larger(0, partial(entry.rate, entry.field))
    for i = 1, 3 do
      local slope, width = calculus.d(entry.field, i), width_along(u, i)
      total = plus(total, times(larger(0, partial(entry.rate, slope)), 2 / width))
      total = plus(total, times(larger(0, partial(entry.rate, calculus.d(slope, i))), 3 / width ^ 2))
    end
    fastest = larger(fastest, total)
  end
  return fastest
end

return limits
