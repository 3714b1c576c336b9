-- The equations of the elliptic slicings that come with ylem. They use no Lua variable that could change.
local check = require "ylem.util.check"

local elliptic = {}

---K is pulled back to its target, or errors would pile up in it. The pull is faster than any background's K falls, and
---never cancels the focusing, which keeps the lapse positive.
---@param u table
---@param target ylem.Value
---@param target_rate ylem.Value
---@return ylem.Value
local function hold_K(u, target, target_rate)
  local pull = 2 * math.sqrt(math.abs(u.curvature_squared) + math.abs(u.focusing)) * (u.K - target)
  return u.rate.K - target_rate + u.alpha * math.max(pull, -math.abs(u.focusing) / 2)
end

---@param u table
---@return ylem.Value
function elliptic.constant_mean_curvature(u) return hold_K(u, u.far.K, u.far.focusing) end

---@param u table
---@return ylem.Value
function elliptic.maximal(u)
  if u.symmetry ~= "spherical" and u.symmetry ~= "axial" then
    check.fail "maximal slicing needs a spherical or axial grid: in a periodic box its only lapse is zero"
  end
  return hold_K(u, 0, 0)
end

return elliptic
