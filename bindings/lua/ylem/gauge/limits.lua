-- What a gauge demands of the time step, read off its own formulas.
local calculus = require "ylem.formula.calculus"
local symbol = require "ylem.formula.symbol"

local limits = {}

local partial, plus, times, equals = calculus.partial, calculus.plus, calculus.times, symbol.equals

-- At cfl = 1/2. An oscillation then loses 3 × 10⁻⁶ of its energy in a period.
local STEPS_PER_RADIAN = 8

---@alias ylem.Rate { field: ylem.Symbol, rate: ylem.Value, name?: string }

---@param a ylem.Value
---@param b ylem.Value
---@return ylem.Value
local function larger(a, b)
  if equals(b, 0) then return a end
  return equals(a, 0) and math.abs(b) or math.max(a, math.abs(b))
end
limits.larger = larger

---speed² / γⁱⁱ = −∂(rate)/∂K. A lapse that is given directly follows W, whose rate is α W K / 3.
---@param u table
---@param rate? ylem.Value
---@param lapse? ylem.Value
---@return ylem.Value
function limits.lapse_stiffness(u, rate, lapse)
  if rate then return times(-1, partial(rate, u.K)) end
  if not lapse then return 0 end -- an elliptic lapse has no waves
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
      drive = plus(drive, times(partial(rate, other.field), partial(other.rate, symbol.leaf("connection_rate", i))))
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

---The square of the fastest angular frequency of fields that drive each other, as χ and χ̇ do through V″.
---With J the rates' derivatives by the fields, a row of J² bounds it.
---@param rates ylem.Rate[]
---@return ylem.Value
local function frequency_squared(rates)
  local J, fastest = {}, 0
  for a, entry in ipairs(rates) do
    J[a] = {}
    for b, other in ipairs(rates) do J[a][b] = a == b and 0 or partial(entry.rate, other.field) end
  end
  for a = 1, #rates do
    local row = 0
    for c = 1, #rates do
      local element = 0
      for b = 1, #rates do element = plus(element, times(J[a][b], J[b][c])) end
      row = plus(row, larger(0, element))
    end
    fastest = larger(fastest, row)
  end
  return fastest
end

---The steps in a unit of time that the matter's oscillations need. Where V″ passes through zero, as that of χ⁴ does,
---the frequency that it is about to reach counts: |ω²|″ along each field's motion is a frequency to the fourth.
---@param rates ylem.Rate[]
---@return ylem.Value
function limits.oscillation(rates)
  local now, coming = frequency_squared(rates), 0
  if equals(now, 0) then return 0 end
  for _, entry in ipairs(rates) do
    local bend = larger(0, partial(partial(now, entry.field), entry.field))
    if not equals(bend, 0) then coming = plus(coming, bend * entry.rate ^ 2) end
  end
  return STEPS_PER_RADIAN * math.sqrt(plus(now, math.sqrt(coming)))
end

return limits
