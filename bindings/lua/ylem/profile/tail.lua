-- Ending a round profile whose tail no box holds.
local check = require "ylem.util.check"
local panels = require "ylem.profile.panels"
local profile = require "ylem.profile.profile"

local tail = {}

---Falls from 1 at s = 0 to 0 at s = 1, where all its derivatives vanish.
---@param s number
---@return number value, number slope
local function window(s)
  if s < 1e-3 or s > 1 - 1e-3 then return s < 0.5 and 1 or 0, 0 end
  local value = 1 / (1 + math.exp(1 / (1 - s) - 1 / s))
  return value, -value * (1 - value) * (1 / (1 - s) ^ 2 + 1 / s ^ 2)
end

---ζ′ is multiplied by the window, so it is nowhere steeper than it was. ζ ends at whatever constant that leaves.
---@param curve ylem.Curve
---@param from number
---@param to number
---@return ylem.Curve
local function tapered_curve(curve, from, to)
  local width, last = to - from, curve(from)
  local function rate(s) return width * window(s) * select(2, curve(from + s * width)) end
  local size = math.max(math.abs(last), math.abs((curve(to))), math.abs(rate(0)), math.abs(rate(0.5)))
  local list, place = panels.fit(rate, { 0, 0.5, 1 }, 1e-11 * size)
  if not list then check.fail("the profile is too rough near r = %.4g to be tapered", from + place * width) end
  for _, panel in ipairs(list) do panel.zeta, last = last, last + panel.area end
  return function(r)
    if r <= from then return curve(r) end
    if r >= to then return last, 0, 0 end
    local s, _, slope, curvature = (r - from) / width, curve(r)
    local panel, share, change = panels.find(list, "from", s), window(s)
    return panel.zeta + panels.at(panel, "integral", s), share * slope, share * curvature + change * slope / width
  end
end

---The profile itself inside `from`, and constant beyond `to`. Both are radii in the profile's own unit.
---@param shape ylem.Profile a round one
---@param from number
---@param to number
---@return ylem.Profile
function tail.tapered(shape, from, to)
  if not shape.is_round then check.fail "only a round profile can be tapered" end
  if not (0 < from and from < to) then check.fail("a taper needs 0 < from < to, not %g and %g", from, to) end
  local result, r_m = profile.from_curve(tapered_curve(shape.curve, from, to), shape), profile.r_m(shape)
  for _, key in ipairs { "is_free", "has_set_width", "sigma", "range", "doubts" } do result[key] = shape[key] end
  result.r_m = r_m and r_m < from and r_m or nil
  return result
end

return tail
