-- The shape of a peak's compaction C = 1 − (1 + rζ′)², as a function of the areal radius R = r exp(ζ).
local legendre = require "ylem.profile.legendre"
local panels = require "ylem.profile.panels"
local profile = require "ylem.profile.profile"

local compaction = {}

local STEP = 2 ^ -10 -- in ln r

---@param v number rζ′
---@return number
function compaction.of(v) return -v * (2 + v) end

---q = −R² C″/4C at r_m. There v = rζ′ is stationary, so q = (d²v/d ln r²)/(2 (1 + v) C).
---@param curve ylem.Curve
---@param r_m number
---@return number? q nil where R does not grow with r
function compaction.shape(curve, r_m)
  local v = r_m * select(2, curve(r_m))
  if v <= -1 or v == 0 then return nil end
  local function rate(log_ratio)
    local r = r_m * math.exp(log_ratio)
    local _, slope, curvature = curve(r)
    return r * (slope + r * curvature)
  end
  return profile.differences(rate, 0, 0, 0, 0, STEP, 0, 0) / STEP / (2 * (1 + v) * compaction.of(v))
end

---3/R_m³ ∫ C R² dR, from the centre to r_m.
---@param curve ylem.Curve
---@param r_m number
---@param is_costly boolean whether the curve is an average over spheres, which gets a single rule
---@return number
function compaction.averaged(curve, r_m, is_costly)
  local zeta_m, slope_m = curve(r_m)
  local function integrand(x)
    local zeta, slope = curve(x * r_m)
    local v = x * r_m * slope
    return 3 * compaction.of(v) * x * x * math.exp(3 * (zeta - zeta_m)) * (1 + v)
  end
  local sum, list = 0, not is_costly and panels.fit(integrand, { 0, 1 }, 1e-9 * math.abs(r_m * slope_m))
  if list then
    for _, panel in ipairs(list) do sum = sum + panel.area end
  else
    for j, node in ipairs(legendre.nodes) do sum = sum + legendre.weights[j] / 2 * integrand((1 + node) / 2) end
  end
  return sum
end

return compaction
