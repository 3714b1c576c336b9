-- What all curvature profiles ζ(x, y, z) have in common.
local check = require "ylem.util.check"
local text = require "ylem.util.text"

---ζ, its gradient (x, y, z) and its Hessian (xx, xy, xz, yy, yz, zz): ten numbers.
---@alias ylem.Jet fun(x: number, y: number, z: number): number, ...

---ζ, ζ′ and ζ″ at a radius.
---@alias ylem.Curve fun(r: number): number, number, number

---@class ylem.Profile
---@field build fun(scale: number, grid: ylem.Grid, needs_hessian?: boolean): ylem.Jet the profile in a
---box, widened by `scale`. The mixed derivatives may be left out unless they are asked for.
---@field curve? ylem.Curve its radial shape at scale 1, from which its width is measured
---@field centre? number[] its peak, if that is known without a search
---@field is_free? boolean whether the initial data are to choose the width
---@field sigma? number a Gaussian's, at scale 1
---@field has_set_width? boolean whether the user gave the width as an option
---@field is_round? boolean whether `curve` is the whole of it
---@field range? number[] where to look for r_m
---@field average? fun(scale: number, grid: ylem.Grid): ylem.Curve its spherical average in a box, if not `curve`
---@field moves_with_scale? boolean whether widening also scales the positions of its peaks
local Profile, kind = check.class "a profile from ylem.profile"

local profile = { kind = kind }

---@param fields ylem.Profile
---@return ylem.Profile
function profile.new(fields) return setmetatable(fields, Profile) end

-- Eighth-order centred differences.
local FIRST = { 4 / 5, -1 / 5, 4 / 105, -1 / 280 }
local SECOND = { 8 / 5, -1 / 5, 8 / 315, -1 / 560 }

---The first two derivatives of f along a line, given its value at the middle.
---@param f fun(x: number, y: number, z: number): number
---@param middle number
---@param x number
---@param y number
---@param z number
---@param dx number the step, by component
---@param dy number
---@param dz number
---@return number, number per step
function profile.differences(f, middle, x, y, z, dx, dy, dz)
  local first, second = 0, 0
  for k = 1, 4 do
    local ahead, behind = f(x + k * dx, y + k * dy, z + k * dz), f(x - k * dx, y - k * dy, z - k * dz)
    first, second = first + FIRST[k] * (ahead - behind), second + SECOND[k] * (ahead - middle + (behind - middle))
  end
  return first, second
end

---Wraps a user's function so that anything but a finite number raises a clear error.
---@param f function
---@param is_radial boolean
---@return fun(x: number, y?: number, z?: number): number
function profile.guarded(f, is_radial)
  return function(x, y, z)
    local value
    if is_radial then
      value = f(x)
    else
      value = f(x, y, z)
    end
    if type(value) == "number" and value - value == 0 then return value end
    local place = is_radial and ("r = %.4g"):format(x) or text.point { x, y, z }
    check.fail("the profile must be a finite number, but is %s at %s", text.value(value), place)
  end
end

---@param f fun(r: number): number
---@param step number
---@return ylem.Curve
function profile.curve_of(f, step)
  local function even(r) return f(math.max(math.abs(r), 1e-7 * step)) end -- sin(r)/r has no value at 0
  return function(r)
    local value = even(r)
    local first, second = profile.differences(even, value, r, 0, 0, step, 0, 0)
    return value, first / step, second / step ^ 2
  end
end

---The radius between `low` and `high` at which |r ζ′|, and so the compaction, is largest; nil if ζ is flat.
---@param steepness fun(r: number): number |r ζ′|, roughly
---@param low number
---@param high number
---@return number?
function profile.steepest(steepness, low, high)
  local best, largest, r = nil, 1e-13, low
  while r <= high do
    local value = steepness(r)
    if value > largest and value < math.huge then
      best, largest = r, value
    end
    r = r * 1.03
  end
  return best
end

---r_m, to full precision.
---@param curve ylem.Curve
---@param low? number
---@param high? number
---@return number?
function profile.peak_radius(curve, low, high)
  local rough = profile.steepest(function(r) return math.abs(r * select(2, curve(r))) end, low or 1e-6, high or 1e6)
  if not rough then return nil end
  low, high = rough / 1.03, rough * 1.03
  for _ = 1, 48 do
    local middle = (low + high) / 2
    local _, slope, curvature = curve(middle)
    if slope * (slope + middle * curvature) > 0 then
      low = middle
    else
      high = middle
    end
  end
  return low
end

---The jet of a radial shape about the origin.
---@param curve ylem.Curve
---@param scale number
---@return ylem.Jet
function profile.radial_jet(curve, scale)
  return function(x, y, z)
    local r = math.sqrt(x * x + y * y + z * z)
    local value, slope, curvature = curve(r / scale)
    curvature = curvature / scale ^ 2
    if r < 1e-9 * scale then return value, 0, 0, 0, curvature, 0, 0, curvature, 0, curvature end
    local g = slope / (scale * r)
    local h = (curvature - g) / (r * r)
    return value, g * x, g * y, g * z, g + h * x * x, h * x * y, h * x * z, g + h * y * y, h * y * z, g + h * z * z
  end
end

---Moves a jet to a centre. In a periodic box each point sees the nearest image.
---@param jet ylem.Jet
---@param centre number[]
---@param grid ylem.Grid
---@return ylem.Jet
function profile.centred(jet, centre, grid)
  return function(x, y, z) return jet(grid:wrap(x - centre[1], y - centre[2], z - centre[3])) end
end

---A profile that depends on the distance from its centre alone.
---@param curve ylem.Curve
---@param options { centre: number[] }
---@return ylem.Profile
function profile.from_curve(curve, options)
  return profile.new {
    curve = curve,
    is_round = true,
    centre = options.centre,
    build = function(scale, grid) return profile.centred(profile.radial_jet(curve, scale), options.centre, grid) end,
  }
end

profile.CENTRE = { check.point, default = { 0, 0, 0 } }

return profile
