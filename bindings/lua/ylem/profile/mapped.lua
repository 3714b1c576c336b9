-- ylem.profile.mapped: ζ = f(ζ_G), for local non-Gaussianity.
local check = require "ylem.util.check"
local profile = require "ylem.profile.profile"
local text = require "ylem.util.text"

local WIDEST_STEP, HALVINGS = 2 ^ -7, 24

---f, with NaN where it fails or is not a finite number.
---@param f fun(zeta: number): any
---@return fun(zeta: number): number
local function tolerant(f)
  return function(zeta)
    local is_done, value = pcall(f, zeta)
    return is_done and check.is_finite(value) and value or 0 / 0
  end
end

---f and two derivatives. The step is halved until two agree, as it must be near a singularity.
---@param f fun(zeta: number): number
---@param zeta number
---@return number? value nil if they are not finite
---@return number, number
local function expand(f, zeta)
  local value, step, slope, bend = f(zeta), WIDEST_STEP, nil, 0 / 0
  for _ = 0, HALVINGS do
    local before, first, second = bend, profile.differences(f, value, zeta, 0, 0, step, 0, 0)
    slope, bend = first / step, second / step ^ 2
    local rounding = 1e-14 * (math.abs(value) + math.abs(slope)) / step ^ 2
    if math.abs(bend - before) <= 1e-8 * (math.abs(slope) + math.abs(bend)) + rounding then break end
    step = step / 2
  end
  return check.is_finite(bend) and value or nil, slope, bend
end

---@param f fun(zeta: number): any the user's own, whose error is the best message
---@param zeta number
---@param place string
local function refuse(f, zeta, place)
  local is_done, value = pcall(f, zeta)
  local cause = not is_done and "fails (" .. tostring(value) .. ")"
    or check.is_finite(value) and "is singular"
    or "gives " .. text.value(value)
  check.fail("the map must be finite, but %s for ζ = %.4g, at %s", cause, zeta, place)
end

---Whether f has a pole from a to b: its change then grows as the interval closes in.
---@param f fun(zeta: number): number
---@param a number
---@param b number
---@return boolean
local function has_pole(f, a, b)
  local at_a, at_b = f(a), f(b)
  local change = math.abs(at_b - at_a)
  for _ = 1, 30 do
    local middle = (a + b) / 2
    local value = f(middle)
    if math.abs(value - at_a) > math.abs(value - at_b) then
      b, at_b = middle, value
    else
      a, at_a = middle, value
    end
    if math.abs(at_b - at_a) <= change + 1e-9 then return false end
  end
  return true
end

---Follows a radial curve inwards, to refuse a map at the outermost radius where it is not finite.
---@param shape ylem.Profile
---@param f fun(zeta: number): any
---@param range number[]
local function check_along(shape, f, range)
  local safe, r, outer = tolerant(f), range[2], shape.curve(range[2])
  repeat
    r = r > range[1] and r / profile.RATIO or 0
    local zeta = shape.curve(r)
    if has_pole(safe, zeta, outer) then refuse(f, zeta, ("r = %.3g"):format(r)) end
    outer = zeta
  until r == 0
end

---@param curve ylem.Curve
---@param f fun(zeta: number): any
---@return ylem.Curve
local function mapped_curve(curve, f)
  local safe = tolerant(f)
  return function(r)
    local zeta, slope, curvature = curve(r)
    local value, gain, bend = expand(safe, zeta)
    if not value then refuse(f, zeta, ("r = %.3g"):format(r)) end
    return value, gain * slope, gain * curvature + bend * slope * slope
  end
end

---@return string
local function place_of(x, y, z)
  return ("%s, r = %.3g"):format(text.point { x, y, z }, math.sqrt(x * x + y * y + z * z))
end

---@param jet ylem.Jet
---@param f fun(zeta: number): any
---@return ylem.Jet
local function mapped_jet(jet, f)
  local safe = tolerant(f)
  return function(x, y, z)
    local zeta, a, b, c, xx, xy, xz, yy, yz, zz = jet(x, y, z)
    local value, g, h = expand(safe, zeta)
    if not value then refuse(f, zeta, place_of(x, y, z)) end
    xx, yy, zz = g * xx + h * a * a, g * yy + h * b * b, g * zz + h * c * c
    return value, g * a, g * b, g * c, xx, g * xy + h * a * b, g * xz + h * a * c, yy, g * yz + h * b * c, zz
  end
end

---@param shape ylem.Profile
---@param f fun(zeta: number): any
---@return fun(scale: number, grid: ylem.Grid): ylem.Height
local function mapped_height(shape, f)
  local safe = tolerant(f)
  return function(scale, grid)
    local height = shape.height and shape.height(scale, grid) or shape.build(scale, grid, false, scale)
    return function(x, y, z)
      local zeta = height(x, y, z)
      local value = safe(zeta)
      return value == value and value or refuse(f, zeta, place_of(x, y, z))
    end
  end
end

---@param shape ylem.Profile
---@param f fun(zeta: number): number
---@return ylem.Profile
return function(shape, f)
  check.value("the first argument of ylem.profile.mapped", shape, profile.kind)
  check.value("the second argument of ylem.profile.mapped", f, check.func)
  local result = profile.new { height = mapped_height(shape, f) }
  for _, key in ipairs { "centre", "is_free", "has_set_width", "is_round", "sigma", "doubts", "extent" } do
    result[key] = shape[key]
  end
  if shape.curve then
    local r_m = profile.r_m(shape)
    result.curve, result.range = mapped_curve(shape.curve, f), r_m and { r_m / 1024, r_m * 64 }
    check_along(shape, f, result.range or { 0, 0 })
  end
  function result.build(...) return mapped_jet(shape.build(...), f) end
  result.seeds = shape.seeds
    and function(scale, grid)
      local seeds = {}
      for index, seed in ipairs(shape.seeds(scale, grid)) do
        seeds[index] = { centre = seed.centre, size = seed.size }
      end
      return seeds
    end
  return result
end
