-- ylem.slicing: the slicing conditions that come with ylem. Copy one to make your own.
local check = require "ylem.util.check"
local elliptic = require "ylem.gauge.elliptic"
local mirror = require "ylem.formula.mirror"

local slicing = {}

---@alias ylem.SlicingOptions { reference?: "far"|"mean"|"none" }

-- An expanding universe has K ≠ 0 everywhere, so the lapse answers to how far K is from one of these.
local EXCESS = {
  far = function(u) return u.K - u.far.K end,
  mean = function(u) return u.K - mirror.mean(u.K) end,
  none = function(u) return u.K end,
}
local REFERENCE = { check.choice("far", "mean", "none"), default = "far" }

---(∂t − β·∂) α = −strength(α) (K − K_reference)
---@param name string
---@param options? ylem.SlicingOptions
---@param strength fun(alpha: ylem.Value): ylem.Value
---@return ylem.SlicingSpec
local function driven(name, options, strength)
  local reference = check.options("ylem.slicing." .. name, options, { reference = REFERENCE }).reference
  local excess = EXCESS[reference]
  return { name = ("%s (%s)"):format(name, reference), rate = function(u) return -strength(u.alpha) * excess(u) end }
end

---The paper's: f = 1/(3α).
---@param options? ylem.SlicingOptions
---@return ylem.SlicingSpec
function slicing.cosmological(options)
  return driven("cosmological", options, function(alpha) return alpha / 3 end)
end

---@param f fun(alpha: ylem.Value): ylem.Value
---@param options? ylem.SlicingOptions
---@return ylem.SlicingSpec
function slicing.bona_masso(f, options)
  check.value("ylem.slicing.bona_masso: f", f, check.func)
  return driven(
    "bona_masso",
    options,
    function(alpha)
      return alpha * alpha * (f(alpha) or check.fail "f returned nothing; write function(alpha) return 2 / alpha end")
    end
  )
end

---f = 1
---@param options? ylem.SlicingOptions
---@return ylem.SlicingSpec
function slicing.harmonic(options)
  return driven("harmonic", options, function(alpha) return alpha * alpha end)
end

---f = 2/α
---@param options? ylem.SlicingOptions
---@return ylem.SlicingSpec
function slicing.one_plus_log(options)
  return driven("one_plus_log", options, function(alpha) return 2 * alpha end)
end

---f = 1 + κ/α², whose gauge waves do not steepen. The lapse may turn negative.
---@param options? { reference?: "far"|"mean"|"none", kappa?: number }
---@return ylem.SlicingSpec
function slicing.shock_avoiding(options)
  options = check.options(
    "ylem.slicing.shock_avoiding",
    options,
    { reference = REFERENCE, kappa = { check.positive, default = 1 } }
  )
  return driven(
    "shock_avoiding",
    { reference = options.reference },
    function(alpha) return alpha * alpha + options.kappa end
  )
end

---f = 0: the lapse stays as it starts, whatever the reference.
---@param options? ylem.SlicingOptions
---@return ylem.SlicingSpec
function slicing.geodesic(options)
  check.options("ylem.slicing.geodesic", options, { reference = REFERENCE })
  return { name = "geodesic", rate = function() return 0 end }
end

---K changes everywhere as it does in the background, where α = 1.
---@param options? {}
---@return ylem.SlicingSpec
function slicing.constant_mean_curvature(options)
  check.options("ylem.slicing.constant_mean_curvature", options, {})
  return { name = "constant_mean_curvature", equation = elliptic.constant_mean_curvature }
end

---K = 0, with α = 1 at infinity.
---@param options? {}
---@return ylem.SlicingSpec
function slicing.maximal(options)
  check.options("ylem.slicing.maximal", options, {})
  return { name = "maximal", equation = elliptic.maximal }
end

return slicing
