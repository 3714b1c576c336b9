-- What all curvature profiles ζ(x, y, z) have in common.
local check = require "ylem.util.check"
local radius = require "ylem.profile.radius"
local text = require "ylem.util.text"

---ζ, its gradient (x, y, z) and its Hessian (xx, xy, xz, yy, yz, zz): ten numbers.
---@alias ylem.Jet fun(x: number, y: number, z: number): number, ...

---ζ, ζ′ and ζ″ at a radius.
---@alias ylem.Curve fun(r: number): number, number, number

---@class ylem.Profile
---@field build fun(scale: number, grid: ylem.Grid, needs_hessian?: boolean, spread?: number): ylem.Jet the profile in
---a box, widened by `scale`. The mixed derivatives may be left out unless they are asked for. In a sum, a round
---profile's centre is multiplied by `spread`.
---@field height? fun(scale: number, grid: ylem.Grid): ylem.Height ζ alone, as in a sum, if that is cheaper
---@field seeds? fun(scale: number, grid: ylem.Grid): ylem.Seed[] where to look for peaks, if there may be several
---@field extent? fun(): number?, number its rough size and height at scale 1, if it has no `curve`
---@field curve? ylem.Curve its radial shape at scale 1, from which its width is measured
---@field centre? number[] its peak, if that is known without a search
---@field is_free? boolean whether the initial data are to choose the width
---@field sigma? number a Gaussian's, at scale 1
---@field has_set_width? boolean whether the user gave the width as an option
---@field is_round? boolean whether `curve` is the whole of it
---@field range? number[] where to look for r_m
---@field doubts? string[] reasons not to trust it, which the user has been told
---@field r_m? number|false that of `curve`, once it has been measured
---@field average? fun(scale: number, grid: ylem.Grid, centre: number[]): ylem.Curve its exact average over spheres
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

---r_m of a profile's radial curve, at scale 1; nil if ζ is flat.
---@param shape ylem.Profile
---@return number?
function profile.r_m(shape)
  if shape.r_m == nil then
    local size = not shape.range and radius.size(shape.curve)
    local range = shape.range or size and radius.range_about(size)
    local rough = range and radius.rough(shape.curve, range, profile.RATIO)
    shape.r_m = rough and radius.refined(shape.curve, rough, profile.RATIO) or false
  end
  return shape.r_m or nil
end

---A profile's size and height at scale 1, as well as they can be told without a box.
---@param shape ylem.Profile
---@return number?, number
function profile.extent(shape)
  if shape.extent then return shape.extent() end
  local r_m = profile.r_m(shape)
  return r_m, r_m and math.abs(r_m * select(2, shape.curve(r_m))) or 0
end

---@param point number[]
---@param factor? number
---@return number[]
function profile.scaled(point, factor)
  factor = factor or 1
  return { point[1] * factor, point[2] * factor, point[3] * factor }
end

---The jet of a profile's radial curve about the origin.
---@param shape ylem.Profile
---@param scale number
---@return ylem.Jet
function profile.radial_jet(shape, scale)
  local curve, core = shape.curve, 1e-7 * (profile.r_m(shape) or 0) * scale -- within it, ζ′/r is lost to rounding
  return function(x, y, z)
    local r = math.sqrt(x * x + y * y + z * z)
    local value, slope, curvature = curve(r / scale)
    curvature = curvature / scale ^ 2
    if r <= core then
      return value, curvature * x, curvature * y, curvature * z, curvature, 0, 0, curvature, 0, curvature
    end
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
  local result = profile.new { curve = curve, is_round = true, centre = options.centre }
  function result.build(scale, grid, _, spread)
    return profile.centred(profile.radial_jet(result, scale), profile.scaled(options.centre, spread), grid)
  end
  return result
end

profile.RATIO = 1.03 -- between the radii at which a curve is tried
profile.CENTRE = { check.point, default = { 0, 0, 0 } }

return profile
