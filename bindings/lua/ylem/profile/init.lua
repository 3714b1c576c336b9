-- ylem.profile: shapes for the curvature perturbation ζ.
local check = require "ylem.util.check"
local profile = require "ylem.profile.profile"
local radius = require "ylem.profile.radius"

local profiles = {}

local AMPLITUDE, CENTRE = { check.number, required = true }, profile.CENTRE

---ζ = amplitude exp(−r²/2σ²)
---@param options { amplitude: number, sigma?: number, centre?: number[] }
---@return ylem.Profile
function profiles.gaussian(options)
  options = check.options(
    "ylem.profile.gaussian",
    options,
    { amplitude = AMPLITUDE, sigma = { check.positive }, centre = CENTRE }
  )
  local sigma = options.sigma or math.sqrt(0.5)
  local amplitude, sharpness = options.amplitude, 1 / sigma ^ 2
  local result = profile.from_curve(function(r)
    local zeta = amplitude * math.exp(-0.5 * sharpness * r * r)
    return zeta, -sharpness * r * zeta, sharpness * (sharpness * r * r - 1) * zeta
  end, options)
  result.sigma, result.is_free, result.has_set_width = sigma, not options.sigma, options.sigma ~= nil
  result.range = { sigma, 2 * sigma }
  return result
end

---ζ = f(r)
---@param f fun(r: number): number
---@param options? { centre?: number[] }
---@return ylem.Profile
function profiles.radial(f, options)
  check.value("the argument of ylem.profile.radial", f, check.func)
  options = check.options("ylem.profile.radial", options, { centre = CENTRE })
  local guarded = profile.guarded(f, true)
  -- The step of the differences must suit the profile, so first find its size.
  local size = radius.size(f) or 1
  local rough = radius.rough(f, radius.range_about(size), profile.RATIO) or size
  local step = 2 ^ math.floor(math.log(math.min(rough, 4 * size) / 64, 2))
  local result = profile.from_curve(profile.curve_of(guarded, step), options)
  result.range = { rough / profile.RATIO ^ 2.5, rough * profile.RATIO ^ 2.5 }
  function result.height(scale, grid)
    local function zeta(x, y, z) return guarded(math.max(math.sqrt(x * x + y * y + z * z) / scale, 1e-7 * step)) end
    return profile.centred(zeta, profile.scaled(options.centre, scale), grid)
  end
  return result
end

---A shipped shape of unit width, with the width that the user gave or else a free one.
---@param shape fun(x: number): number
---@param options { amplitude: number, width?: number, centre: number[] }
---@return ylem.Profile
local function with_width(shape, options)
  local amplitude, width = options.amplitude, options.width or 1
  local result = profiles.radial(function(r) return amplitude * shape(r / width) end, { centre = options.centre })
  result.is_free, result.has_set_width = not options.width, options.width ~= nil
  return result
end

---ζ = amplitude exp(−(r/width)^2p). The compaction peaks at r = width; a larger p is more of a top hat.
---@param options { amplitude: number, p: number, width?: number, centre?: number[] }
---@return ylem.Profile
function profiles.exponential(options)
  local at_least_one = check.kind("at least 1", function(p) return check.is_finite(p) and p >= 1 end)
  options = check.options(
    "ylem.profile.exponential",
    options,
    { amplitude = AMPLITUDE, p = { at_least_one, required = true }, width = { check.positive }, centre = CENTRE }
  )
  return with_width(function(x) return math.exp(-x ^ (2 * options.p)) end, options)
end

---ζ = amplitude sin(x)/x exp(−(x/window)⁶), x = r/width: a peak of a monochromatic spectrum.
---@param options { amplitude: number, width?: number, window?: number, centre?: number[] }
---@return ylem.Profile
function profiles.sinc(options)
  options = check.options("ylem.profile.sinc", options, {
    amplitude = AMPLITUDE,
    width = { check.positive },
    window = { check.positive, default = 3 * math.pi },
    centre = CENTRE,
  })
  return with_width(function(x) return math.sin(x) / x * math.exp(-(x / options.window) ^ 6) end, options)
end

profiles.cartesian = require "ylem.profile.cartesian"
profiles.curvature = require "ylem.profile.curvature"
profiles.ellipsoid = require "ylem.profile.ellipsoid"
profiles.mapped = require "ylem.profile.mapped"
profiles.mean_peak = require "ylem.profile.mean_peak"
profiles.random_peak = require "ylem.profile.random_peak"
profiles.sum = require "ylem.profile.sum"
profiles.table = require "ylem.profile.table"

return profiles
