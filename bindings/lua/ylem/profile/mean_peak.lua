-- ylem.profile.mean_peak: ζ(r) ∝ ∫ P(k) sin(kr)/(kr) d ln k.
local check = require "ylem.util.check"
local legendre = require "ylem.profile.legendre"
local profile = require "ylem.profile.profile"
local spectrum = require "ylem.profile.spectrum"

local MOST_REMEMBERED = 1e5

---@class ylem.Band
---@field middle number its k
---@field half number its half width
---@field k number[] the nodes
---@field variance number[] P d ln k at each
---@field series number[][] of P/k², P/k and P, times `half`

---@param power fun(k: number): number
---@param low number
---@param high number
---@return ylem.Band
local function new_band(power, low, high)
  local band, over_k, times_k = { middle = (low + high) / 2, half = (high - low) / 2, k = {}, variance = {} }, {}, {}
  for j, node in ipairs(legendre.nodes) do
    local k = band.middle + band.half * node
    local variance = power(k) * legendre.weights[j] * band.half / k
    band.k[j], band.variance[j], over_k[j], times_k[j] = k, variance, variance / k, variance * k
  end
  band.series = { legendre.series(over_k), legendre.series(band.variance), legendre.series(times_k) }
  return band
end

---@param x number
---@return number, number, number sin(x)/x and two derivatives
local function sinc(x)
  local y = x * x
  if x < 0.1 then
    local value = 1 - y / 6 * (1 - y / 20 * (1 - y / 42 * (1 - y / 72)))
    local ratio = -(1 - y / 10 * (1 - y / 28 * (1 - y / 54 * (1 - y / 88)))) / 3
    return value, ratio * x, -value - 2 * ratio
  end
  local value = math.sin(x) / x
  local slope = (math.cos(x) - value) / x
  return value, slope, -value - 2 * slope / x
end

---A band's part of ζ, ζ′ and ζ″. Where its nodes would alias the wave, that is integrated exactly.
---@param band ylem.Band
---@param r number
---@return number, number, number
local function transform(band, r)
  local omega, phase = band.half * r, band.middle * r
  if omega > legendre.HIGHEST_FREQUENCY then
    local zeta = select(2, legendre.wave(band.series[1], omega, phase)) / r
    local slope = (legendre.wave(band.series[2], omega, phase) - zeta) / r
    return zeta, slope, -(select(2, legendre.wave(band.series[3], omega, phase)) + 2 * slope) / r
  end
  local zeta, slope, curvature = 0, 0, 0
  for j = 1, #band.k do
    local k, variance = band.k[j], band.variance[j]
    local a, b, c = sinc(k * r)
    zeta, slope, curvature = zeta + variance * a, slope + variance * k * b, curvature + variance * k * k * c
  end
  return zeta, slope, curvature
end

---@param bands ylem.Band[]
---@param gain number
---@return ylem.Curve
local function curve_of(bands, gain)
  local known, count = {}, 0 -- many cells of a box share a radius
  return function(r)
    if not known[r] then
      local zeta, slope, curvature = 0, 0, 0
      for _, band in ipairs(bands) do
        local a, b, c = transform(band, r)
        zeta, slope, curvature = zeta + a, slope + b, curvature + c
      end
      known, count = count < MOST_REMEMBERED and known or {}, count % MOST_REMEMBERED + 1
      known[r] = { gain * zeta, gain * slope, gain * curvature }
    end
    return unpack(known[r])
  end
end

---@param bands ylem.Band[]
---@param f fun(k: number): number
---@return number ∫ f P d ln k
local function moment(bands, f)
  local sum = 0
  for _, band in ipairs(bands) do
    for j, k in ipairs(band.k) do sum = sum + f(k) * band.variance[j] end
  end
  return sum
end

---@param options table
---@return ylem.Band[]
local function bands_of(options)
  local power, limits, tolerance, bands = options.spectrum, options, 1e-11, {}
  if type(power) == "string" then
    local k_min, k_max
    power, k_min, k_max = spectrum.read(power, options.columns)
    limits = { k_min = math.max(k_min, options.k_min or 0), k_max = math.min(k_max, options.k_max or k_max) }
    tolerance = 1e-6
  elseif options.columns then
    check.fail "ylem.profile.mean_peak: columns is for a table, not a function"
  end
  for index, panel in ipairs(spectrum.bands(power, limits, tolerance)) do
    bands[index] = new_band(spectrum.guarded(power), math.exp(panel.from), math.exp(panel.to))
  end
  return bands
end

---@param options { spectrum: string|(fun(k: number): number), amplitude: number, k_min?: number, k_max?: number, columns?: integer[], centre?: number[] }
---@return ylem.Profile
return function(options)
  options = check.options("ylem.profile.mean_peak", options, {
    spectrum = { check.either(check.func, check.path), required = true },
    amplitude = { check.number, required = true },
    k_min = { check.positive },
    k_max = { check.positive },
    columns = { check.list(check.integer(1, 1000), 2) },
    centre = profile.CENTRE,
  })
  local bands = bands_of(options)
  local variance = moment(bands, function() return 1 end)
  if variance == 0 then check.fail "the spectrum is too narrow to integrate; give k_min and k_max close about it" end
  local k_rms = math.sqrt(moment(bands, function(k) return k * k end) / variance)
  local k_typical = math.exp(moment(bands, math.log) / variance)
  local result = profile.from_curve(curve_of(bands, options.amplitude / variance), options)
  result.range = { 0.1 / k_rms, 30 / k_typical }
  return result
end
