-- The homogeneous universe that a fluid fills, from a = H = 1 at t = 0. A constant w has closed forms.
local fluids = require "ylem.matter.fluid"

local background = {}

-- The places in a state: ln H, ln(1/aH), t, and the factor Φ of the compaction.
local LOG_H, LOG_RADIUS, TIME, FACTOR = 1, 2, 3, 4
local STEP = 1 / 16 -- in ln H

---@param w number
---@return number Φ
local function steady_factor(w) return 3 * (1 + w) / (5 + 3 * w) end

---Derivatives by ln H, from d ln H/d ln a = −3(1 + w)/2 and dΦ/d ln a = 3(1 + w)/2 − (5 + 3w) Φ/2.
---@param fluid ylem.Fluid
---@param state number[]
---@return number[]
local function rates(fluid, state)
  local H = math.exp(state[LOG_H])
  local w = fluids.w_at(fluid, fluids.BACKGROUND_DENSITY * H * H)
  local e_folds = -2 / (3 + 3 * w)
  return { 1, -1 - e_folds, e_folds / H, state[FACTOR] / steady_factor(w) - 1 }
end

---@param state number[]
---@param h number
---@param rate number[]
---@return number[]
local function moved(state, h, rate)
  local result = {}
  for index, value in ipairs(state) do result[index] = value + h * rate[index] end
  return result
end

---The state in which one quantity has a given value: RK4 steps, whose sizes at the end are Newton's.
---@param fluid ylem.Fluid
---@param place integer
---@param value number
---@return number[]
local function state_where(fluid, place, value)
  local state = { 0, 0, 0, steady_factor(fluid.w) }
  repeat
    local k1 = rates(fluid, state)
    local h = math.max(-STEP, math.min((value - state[place]) / k1[place], STEP))
    local k2 = rates(fluid, moved(state, h / 2, k1))
    local k3 = rates(fluid, moved(state, h / 2, k2))
    local k4 = rates(fluid, moved(state, h, k3))
    state = moved(moved(moved(moved(state, h / 6, k1), h / 3, k2), h / 3, k3), h / 6, k4)
  until math.abs(h) < 1e-8
  return state
end

---The power of a comoving length that gives the time when it enters the Hubble radius, up to a factor.
---@param w number
---@return number
function background.entry_power(w) return (3 + 3 * w) / (1 + 3 * w) end

---@param fluid ylem.Fluid
---@param t number
---@return number H, number aH
function background.hubble_rate(fluid, t)
  if fluids.eos(fluid) then
    local state = state_where(fluid, TIME, t)
    return math.exp(state[LOG_H]), math.exp(-state[LOG_RADIUS])
  end
  local H = 1 / (1 + 1.5 * (1 + fluid.w) * t)
  return H, H ^ (1 / background.entry_power(fluid.w))
end

---1/H when a comoving radius enters the Hubble radius: a H R = 1.
---@param fluid ylem.Fluid
---@param radius number
---@return number
function background.entry_time(fluid, radius)
  if not fluids.eos(fluid) then return radius ^ background.entry_power(fluid.w) end
  return math.exp(-state_where(fluid, LOG_RADIUS, math.log(radius))[LOG_H])
end

---Φ at that moment. On comoving slices the growing mode's compaction is Φ (1 − (1 + rζ′)²).
---@param fluid ylem.Fluid
---@param radius number
---@return number
function background.compaction_factor(fluid, radius)
  return fluids.eos(fluid) and state_where(fluid, LOG_RADIUS, math.log(radius))[FACTOR] or steady_factor(fluid.w)
end

---The same matter in the units of an earlier start, from which `radius` enters at what was the first density.
---@param fluid ylem.Fluid with an equation of state
---@param radius number
---@return ylem.Fluid
function background.started_earlier(fluid, radius)
  local H = 1 / background.entry_time(fluid, 1 / radius)
  return fluids.of(fluids.eos(fluid):rescaled(H * H), fluid.scheme)
end

return background
