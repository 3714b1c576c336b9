-- ylem.initial.growing_mode: the long-wavelength solution on a slice of constant K, to second order in
-- ε = 1/(aH r_m). The fluid's energy and momentum then come from the constraints, so those hold.
local background = require "ylem.matter.background"
local check = require "ylem.util.check"
local initial = require "ylem.initial.initial"
local peak = require "ylem.initial.peak"
local profiles = require "ylem.profile.profile"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"

local CONVENTION = "2 δM/R at r_m on comoving slices, 3(1+w)/(5+3w) (1 − (1 + rζ′)²), as in Musco (2019)"
local VARYING = "; as w varies, its factor is evolved to the time when a H R_c = 1"
local DIAGONAL = { 1, 0, 0, 1, 0, 1 }

---Writes γ̄ = exp(h) and Ã = (γ̄ p) for trace-free h = gain p. Unlike 1 + h and p, which they equal to the
---order of the solution, they have det γ̄ = 1 and no trace.
---@param values number[]
---@param at integer
---@param p number[]
---@param gain number
---@param curvature_gain number
local function write_tensors(values, at, p, gain, curvature_gain)
  local a, b, c, d, e, f = p[1], p[2], p[3], p[4], p[5], p[6]
  local squared = {
    a * a + b * b + c * c,
    a * b + b * d + c * e,
    a * c + b * e + c * f,
    b * b + d * d + e * e,
    b * c + d * e + e * f,
    c * c + e * e + f * f,
  }
  -- By Cayley and Hamilton, p³ = linear p + determinant, so every power is a mix of 1, p and p².
  local linear = (squared[1] + squared[4] + squared[6]) / 2
  local determinant = a * (d * f - e * e) - b * (b * f - e * c) + c * (b * e - d * c)
  local c0, c1, c2 = 1, 0, 0
  for term = 12, 1, -1 do
    local factor = gain / term
    c0, c1, c2 = 1 + factor * c2 * determinant, factor * (c0 + c2 * linear), factor * c1
  end
  for n = 1, 6 do
    values[at + n] = c0 * DIAGONAL[n] + c1 * p[n] + c2 * squared[n]
    values[at + 6 + n] = curvature_gain * (c2 * determinant * DIAGONAL[n] + (c0 + c2 * linear) * p[n] + c1 * squared[n])
  end
end

---With Ψ = exp(ζ/2), Γ = 1 + w and a = H = 1:
---  f = −(4/3) ∇²Ψ/Ψ⁵,  p_ij = exp(−2ζ) [∂iζ ∂jζ − ∂i∂jζ]^TF,
---  ψ = Ψ (1 − f/6Γ),  γ̄ = δ − 4p/(9Γ² − 4),  Ã = 2p/(3Γ + 2),  α = 1 − (3Γ − 2) f/3Γ
---@param slice ylem.Slice
---@param jet ylem.Jet
local function fill_metric(slice, jet)
  local index, p = 1 + slice.fluid.w, {}
  initial.fill(slice, { "W", "alpha", "gamma", "A" }, function(values, at, x, y, z)
    local zeta, dx, dy, dz, xx, xy, xz, yy, yz, zz = jet(x, y, z)
    local weight, steep, laplacian = math.exp(-2 * zeta), dx * dx + dy * dy + dz * dz, xx + yy + zz
    local f, third = -weight * (2 * laplacian + steep) / 3, (steep - laplacian) / 3
    if math.abs(f) > 1 then
      check.fail(
        "the growing mode needs a profile far wider than the Hubble radius, but δρ/ρ = %.3g at %s; lower epsilon",
        f,
        text.point { x, y, z }
      )
    end
    p[1], p[2], p[3] = weight * (dx * dx - xx - third), weight * (dx * dy - xy), weight * (dx * dz - xz)
    p[4], p[5], p[6] = weight * (dy * dy - yy - third), weight * (dy * dz - yz), weight * (dz * dz - zz - third)
    values[at + 1] = math.exp(-zeta) / (1 - f / (6 * index)) ^ 2
    values[at + 2] = 1 - (3 * index - 2) * f / (3 * index)
    write_tensors(values, at + 2, p, -4 / (9 * index ^ 2 - 4), 2 / (3 * index + 2))
  end)
end

---@param slice ylem.Slice
local function fluid_from_constraints(slice)
  slice.set {
    E = function(u) return u.E + u.hamiltonian / (16 * math.pi * u.W ^ 3) end,
    P = function(u)
      return tensor.build(1, function(i) return u.P[i] + u.momentum[i] / (8 * math.pi * u.W ^ 3) end)
    end,
  }
end

---@param profile ylem.Profile
---@param epsilon? number
---@param grid ylem.Grid
---@return number scale, ylem.Peak[] peaks
local function fit(profile, epsilon, grid)
  if not epsilon then return 1, peak.measure(profile, 1, grid) end
  local scale, peaks = peak.fit(profile, "r_m", 1 / epsilon, grid)
  if profile.has_set_width and math.abs(scale - 1) > 1e-6 then
    check.fail(
      "epsilon = %g contradicts the profile's own width, which makes epsilon = %g; leave out one of them",
      epsilon,
      epsilon * scale
    )
  end
  return scale, peaks
end

---@param options { profile: ylem.Profile, epsilon?: number }
---@return ylem.Initial
return function(options)
  options = check.options(
    "ylem.initial.growing_mode",
    options,
    { profile = { profiles.kind, required = true }, epsilon = { check.positive } }
  )
  local profile = options.profile
  if profile.is_free and not options.epsilon then
    check.fail "ylem.initial.growing_mode needs epsilon, such as 0.1, or a profile with a width"
  end
  local function apply(slice)
    initial.require_fluid(slice, "ylem.initial.growing_mode")
    local scale, peaks = fit(profile, options.epsilon, slice.grid)
    local measures = peaks[1]
    local factor = background.compaction_factor(slice.fluid, measures.R_c or 1)
    local jet, tapered_from = peak.confine(profile.build(scale, slice.grid, true), measures, slice.grid)
    fill_metric(slice, jet)
    initial.match_connection(slice)
    fluid_from_constraints(slice)
    local listed = peak.list(peaks, "compaction", factor)
    local main = measures.r_m and listed[1] or {}
    return {
      kind = "growing_mode",
      compaction = factor * peak.delta(measures),
      convention = CONVENTION .. (slice.fluid.equation_of_state and VARYING or ""),
      epsilon = measures.r_m and 1 / measures.r_m,
      sigma = profile.sigma and profile.sigma * scale,
      r_m = measures.r_m,
      R_c = measures.R_c,
      type = peak.type(measures),
      centre = measures.centre,
      peaks = listed,
      q = main.q,
      averaged_compaction = main.averaged_compaction,
      tapered_from = tapered_from,
      doubts = profile.doubts,
    }
  end
  return initial.new { kind = "growing_mode", apply = apply }
end
