-- ylem.profile.ellipsoid: a radial profile, squeezed along three perpendicular axes.
local check = require "ylem.util.check"
local profile = require "ylem.profile.profile"
local tensor = require "ylem.formula.tensor"

local sum = tensor.sum

---@param v number[]
---@param what string
---@return number[]
local function unit(v, what)
  local largest = math.max(math.abs(v[1]), math.abs(v[2]), math.abs(v[3]))
  if largest == 0 then check.fail("ylem.profile.ellipsoid: %s", what) end
  local length = largest * math.sqrt(sum(function(i) return (v[i] / largest) ^ 2 end))
  return { v[1] / length, v[2] / length, v[3] / length }
end

---The directions of the short, the middle and the long axis.
---@param long number[]
---@param short? number[]
---@return number[][]
local function frame(long, short)
  long = unit(long, "long_axis must not be zero")
  short = short and unit(short, "short_axis must not be zero")
  local hint = short or (math.abs(long[1]) < 0.9 and { 1, 0, 0 } or { 0, 0, 1 })
  local along = sum(function(i) return hint[i] * long[i] end)
  if short and math.abs(along) > 1e-6 then
    check.fail "ylem.profile.ellipsoid: short_axis must be at right angles to long_axis"
  end
  local s = unit(tensor.build(1, function(i) return hint[i] - along * long[i] end), "short_axis must not be zero")
  return {
    s,
    { long[2] * s[3] - long[3] * s[2], long[3] * s[1] - long[1] * s[3], long[1] * s[2] - long[2] * s[1] },
    long,
  }
end

---ζ(√(x·Mx)), from the radial jet at a point of that radius on the x axis.
---@param radial ylem.Jet
---@param m number[] the stored components of M
---@return ylem.Jet
local function squeezed(radial, m)
  return function(x, y, z)
    local a, b, c = m[1] * x + m[2] * y + m[3] * z, m[2] * x + m[4] * y + m[5] * z, m[3] * x + m[5] * y + m[6] * z
    local squared = a * x + b * y + c * z
    local value, _, _, _, curvature, _, _, g = radial(math.sqrt(squared), 0, 0)
    local h = squared > 0 and (curvature - g) / squared or 0
    return value,
      g * a,
      g * b,
      g * c,
      g * m[1] + h * a * a,
      g * m[2] + h * a * b,
      g * m[3] + h * a * c,
      g * m[4] + h * b * b,
      g * m[5] + h * b * c,
      g * m[6] + h * c * c
  end
end

---As in peak theory, the curvatures at the centre are in the ratio 1 + 3e + p : 1 − 2p : 1 − 3e + p,
---and their sum is that of the round profile. p = −e is a cigar, and p = e a pancake.
---@param options { profile: ylem.Profile, ellipticity: number, prolateness?: number, long_axis?: number[], short_axis?: number[] }
---@return ylem.Profile
return function(options)
  options = check.options("ylem.profile.ellipsoid", options, {
    profile = { profile.kind, required = true },
    ellipticity = { check.not_negative, required = true },
    prolateness = { check.number, default = 0 },
    long_axis = { check.point, default = { 0, 0, 1 } },
    short_axis = { check.point },
  })
  local round, e, p = options.profile, options.ellipticity, options.prolateness
  if not round.is_round then check.fail "ylem.profile.ellipsoid: profile must be a radial one" end
  if math.abs(p) > e or 1 - 3 * e + p <= 0 then
    check.fail(
      "ylem.profile.ellipsoid needs |prolateness| ≤ ellipticity < (1 + prolateness)/3, not e = %g and p = %g",
      e,
      p
    )
  end
  local curvatures, axes = { 1 + 3 * e + p, 1 - 2 * p, 1 - 3 * e + p }, frame(options.long_axis, options.short_axis)
  local m = tensor.flatten(
    2,
    tensor.build(2, function(i, j)
      return sum(function(a) return curvatures[a] * axes[a][i] * axes[a][j] end)
    end)
  )
  local result = profile.new {}
  for key, value in pairs(round) do result[key] = value end
  result.is_round, result.height = false, nil
  function result.build(scale, grid, _, spread)
    local jet = squeezed(profile.radial_jet(round, scale), m)
    return profile.centred(jet, profile.scaled(round.centre, spread), grid)
  end
  return result
end
