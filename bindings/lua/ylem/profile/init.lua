-- ylem.profile: shapes for the curvature perturbation ζ.
local check = require "ylem.util.check"
local profile = require "ylem.profile.profile"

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
  local size = profile.steepest(function(r)
    local inner, outer = f(r), f(1.03 * r)
    return type(inner) == "number" and type(outer) == "number" and math.abs(outer - inner) or 0
  end, 1e-6, 1e6) or 1
  local result = profile.from_curve(profile.curve_of(guarded, 2 ^ math.floor(math.log(size / 64, 2))), options)
  result.range = { size / 2, size * 2 }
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

---ζ = f(x, y, z)
---@param f fun(x: number, y: number, z: number): number
---@param options? { centre?: number[] } where the peak is; without it, ylem looks for the highest
---@return ylem.Profile
function profiles.cartesian(f, options)
  check.value("the argument of ylem.profile.cartesian", f, check.func)
  options = check.options("ylem.profile.cartesian", options, { centre = { check.point } })
  local guarded, differences = profile.guarded(f, false), profile.differences
  local function build(scale, grid, needs_hessian)
    local h = math.min(grid.spacing * grid.stretch / 4, grid.spacing * 4, math.min(unpack(grid.length)) / 512)
    local function zeta(x, y, z) return guarded(x / scale, y / scale, z / scale) end
    return function(x, y, z)
      local value = zeta(x, y, z)
      local dx, xx = differences(zeta, value, x, y, z, h, 0, 0)
      local dy, yy = differences(zeta, value, x, y, z, 0, h, 0)
      local dz, zz = differences(zeta, value, x, y, z, 0, 0, h)
      local xy, xz, yz = 0, 0, 0
      if needs_hessian then
        xy = (select(2, differences(zeta, value, x, y, z, h, h, 0)) - xx - yy) / 2
        xz = (select(2, differences(zeta, value, x, y, z, h, 0, h)) - xx - zz) / 2
        yz = (select(2, differences(zeta, value, x, y, z, 0, h, h)) - yy - zz) / 2
      end
      local hh = h * h
      return value, dx / h, dy / h, dz / h, xx / hh, xy / hh, xz / hh, yy / hh, yz / hh, zz / hh
    end
  end
  return profile.new { build = build, centre = options.centre, moves_with_scale = true }
end

---ζ = the sum of several profiles, each at its own centre and with its own width.
---@param parts ylem.Profile[]
---@return ylem.Profile
function profiles.sum(parts)
  check.value("the argument of ylem.profile.sum", parts, check.list(profile.kind))
  if #parts == 0 then check.fail "ylem.profile.sum needs at least one profile" end
  for index, part in ipairs(parts) do
    if part.is_free then check.fail("ylem.profile.sum: part %d needs a width of its own, such as sigma", index) end
  end
  local function build(scale, grid, needs_hessian)
    local jets, total = {}, {}
    for index, part in ipairs(parts) do
      local jet, c = part.build(scale, grid, needs_hessian), part.centre
      local drift = part.moves_with_scale and 0 or scale - 1 -- the peaks move apart as they widen
      jets[index] = drift == 0 and jet
        or function(x, y, z) return jet(x - drift * c[1], y - drift * c[2], z - drift * c[3]) end
    end
    local function add(...)
      for index = 1, 10 do total[index] = total[index] + select(index, ...) end
    end
    return function(x, y, z)
      for index = 1, 10 do total[index] = 0 end
      for _, jet in ipairs(jets) do add(jet(x, y, z)) end
      return unpack(total)
    end
  end
  return profile.new { build = build, moves_with_scale = true }
end

profiles.ellipsoid = require "ylem.profile.ellipsoid"
profiles.random_peak = require "ylem.profile.random_peak"
profiles.table = require "ylem.profile.table"

return profiles
