-- ylem.initial.horizon_crossing: the paper's data. The slice is conformally flat with K = −3, the
-- fluid is at rest, and the Hamiltonian constraint gives its density.
local check = require "ylem.util.check"
local initial = require "ylem.initial.initial"
local peak = require "ylem.initial.peak"
local profiles = require "ylem.profile.profile"
local text = require "ylem.util.text"

---Δρ/ρ̄ = −(4/3) ∇²ψ/ψ⁵, with ψ = exp(ζ/2)
---@param zeta number
---@param gradient_squared number
---@param laplacian number
---@return number
local function contrast(zeta, gradient_squared, laplacian)
  return -(2 * laplacian + gradient_squared) / 3 * math.exp(-2 * zeta)
end

---The extremes of the contrast along a radial curve whose amplitude is multiplied by `gain`.
---@param measures ylem.Peak
---@param gain number
---@return number highest, number lowest, number radius_of_lowest
local function contrast_range(measures, gain)
  local highest, lowest, where = 0, 0, 0
  for index = 0, 200 do
    local r = measures.r_m * math.max(index / 50, 1e-4)
    local zeta, slope, curvature = measures.curve(r)
    local value = contrast(gain * zeta, (gain * slope) ^ 2, gain * (curvature + 2 * slope / r))
    if value < lowest then
      lowest, where = value, r
    end
    highest = math.max(highest, value)
  end
  return highest, lowest, where
end

---On the weak branch, a higher peak of the same R_c is denser. On the strong branch it is less dense.
---@param measures ylem.Peak
---@return "weak"|"strong"
local function branch_of(measures)
  if not measures.r_m then return "weak" end
  local zeta = measures.curve(measures.r_m)
  local function density(gain) return contrast_range(measures, gain) * math.exp(2 * gain * zeta) end
  return density(1 + 1e-4) > density(1 - 1e-4) and "weak" or "strong"
end

---@param profile ylem.Profile
---@param scale number
---@param peaks ylem.Peak[]
---@return table
local function report_on(profile, scale, peaks)
  local measures, listed = peaks[1], peak.list(peaks, "delta", 1)
  local main = measures.r_m and listed[1] or {}
  return {
    kind = "horizon_crossing",
    delta = peak.delta(measures),
    sigma = profile.sigma and profile.sigma * scale,
    r_m = measures.r_m,
    R_c = measures.R_c,
    branch = branch_of(measures),
    type = peak.type(measures),
    centre = measures.centre,
    peaks = listed,
    q = main.q,
    averaged_compaction = main.averaged_compaction,
    doubts = profile.doubts,
  }
end

---@param ratio number ρ/ρ̄
---@param place string
local function refuse_density(ratio, place)
  check.fail(
    "the initial density is negative: ρ/ρ̄ = %.3g at %s. "
      .. "The profile is too steep for its width; widen it or lower its amplitude",
    ratio,
    place
  )
end

---@param slice ylem.Slice
---@param jet ylem.Jet
local function fill(slice, jet)
  initial.fill(slice, { "W", slice.fluid and "E" or "K" }, function(values, at, x, y, z)
    local zeta, dx, dy, dz, xx, _, _, yy, _, zz = jet(x, y, z)
    local ratio, W = 1 + contrast(zeta, dx * dx + dy * dy + dz * dz, xx + yy + zz), math.exp(-zeta)
    if ratio <= 0 then refuse_density(ratio, text.point { x, y, z }) end
    values[at + 1], values[at + 2] = W, slice.fluid and initial.BACKGROUND_DENSITY * ratio / (W * W * W) or -3
  end)
end

---@param options { profile: ylem.Profile, fit_width?: boolean }
---@return ylem.Initial
return function(options)
  options = check.options(
    "ylem.initial.horizon_crossing",
    options,
    { profile = { profiles.kind, required = true }, fit_width = { check.boolean } }
  )
  local profile = options.profile
  if options.fit_width == not profile.is_free and (profile.is_free or profile.has_set_width) then
    check.fail(
      "fit_width = %s contradicts the profile, which %s a width",
      options.fit_width,
      profile.is_free and "lacks" or "was given"
    )
  end
  local function measure(grid)
    if options.fit_width or profile.is_free then return peak.fit(profile, "R_c", 1, grid) end
    return 1, peak.measure(profile, 1, grid)
  end
  -- A round profile can be described, and refused, before there is a grid.
  local data = { kind = "horizon_crossing" }
  if profile.is_round then
    local scale, peaks = measure()
    data = report_on(profile, scale, peaks)
    local _, lowest, radius = 0, 0, 0
    if peaks[1].r_m then
      _, lowest, radius = contrast_range(peaks[1], 1)
    end
    if lowest <= -1 then refuse_density(1 + lowest, ("r = %.3g"):format(radius)) end
  end
  function data.apply(slice)
    if not slice.has_carrier then initial.require_fluid(slice, "ylem.initial.horizon_crossing") end
    local scale, peaks = measure(slice.grid)
    local jet, tapered_from = peak.confine(profile.build(scale, slice.grid), peaks[1], slice.grid)
    fill(slice, jet)
    local report = report_on(profile, scale, peaks)
    report.tapered_from = tapered_from
    return report
  end
  return initial.new(data)
end
