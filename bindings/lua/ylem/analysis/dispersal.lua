-- Whether every over-density has been blown apart. The test rests on two scalars, which no slicing changes:
-- the rest density, and the Weyl compaction 2M/R − (8π/3) ρ₀ R² = −2 Ψ₂ R² of spheres. That is zero in a homogeneous
-- universe however it is sliced, and it stays as it is while a peak waits outside the Hubble radius.
-- Matter parts need have no rest frame, so they count with the density that the normal observer sees.
local fluids = require "ylem.matter.fluid"
local gauge = require "ylem.sim.gauge"
local landmarks = require "ylem.sim.landmarks"
local probe = require "ylem.sim.probe"
local refinement = require "ylem.sim.refinement"
local sphere = require "ylem.util.sphere"
local state = require "ylem.sim.state"
local stress = require "ylem.formula.stress"

local dispersal = {}

local RATIO, DEGREE = 1.3, 2 -- between the spheres' radii, and of their quadrature
local WAVES = 1 / 3 -- the w of free waves, which stands for that of matter with no fluid
local THINNING = 0.8 -- the spheres are measured each time that the greatest density has fallen by this factor
local AHEAD = 1e-3 -- the limit allows for a fluid that softens while it thins by this factor

-- The greatest density since the spheres were last measured, and the greatest compaction of each peak.
local own = state.register_data("dispersal", function() return { greatest = {} } end)

---@param sim ylem.Simulation
---@return ylem.Formula
local function total_density(sim)
  local setting = gauge.setting(sim)
  return setting.matter and function(u) return u.rho0 + stress.of_parts(u, setting).rho end or "rho0"
end

---The largest Weyl compaction of the spheres about a point.
---@param sim ylem.Simulation
---@param centre number[]
---@return number
function dispersal.compaction(sim, centre)
  local radii, points, largest = landmarks.radii(refinement.grid(sim), centre, RATIO), {}, 0
  local directions = refinement.grid(sim).symmetry == "spherical" and { { 1, 0, 0, weight = 1 } } or sphere.COARSE
  for _, radius in ipairs(radii) do
    for _, direction in ipairs(directions) do
      for axis = 1, 3 do points[#points + 1] = centre[axis] + radius * direction[axis] end
    end
  end
  local densities = probe.sample(sim, total_density(sim), points)
  for index, measures in ipairs(probe.spheres(sim, centre, radii, DEGREE)) do
    local R, rho0 = math.sqrt(measures.area / (4 * math.pi)), 0
    for n, direction in ipairs(directions) do
      rho0 = rho0 + direction.weight * densities[(index - 1) * #directions + n]
    end
    largest = math.max(largest, 2 * measures.hawking_mass / R - 8 * math.pi / 3 * rho0 * R * R)
  end
  return largest
end

---That of the static fluid sphere with ρ₀ ∝ 1/R², where pressure just holds gravity at every radius.
---@param w number
---@return number
local function jeans_compaction(w) return 8 / 3 * w / (1 + 6 * w + w * w) end

---Whether each peak has lost half of the greatest compaction that it had, and is below `limit`.
---@param sim ylem.Simulation
---@param greatest number[] by peak
---@param limit number
---@return boolean
local function have_peaks_faded(sim, greatest, limit)
  local have_faded = true
  for index, peak in ipairs(landmarks.stored_peaks(sim)) do
    local compaction = dispersal.compaction(sim, peak)
    greatest[index] = math.max(greatest[index] or 0, compaction)
    have_faded = have_faded and compaction < math.min(greatest[index] / 2, limit)
  end
  return have_faded
end

---Whether the places that no peak foretold are below `limit`: the densest cell, and the dips of W.
---@param sim ylem.Simulation
---@param densest number[]
---@param limit number
---@return boolean
local function is_calm_elsewhere(sim, densest, limit)
  local grid, taken, site = refinement.grid(sim), {}, densest
  while site and grid.symmetry ~= "spherical" and #taken < 16 do
    if dispersal.compaction(sim, landmarks.snapped(grid, site)) >= limit then return false end
    taken[#taken + 1] = landmarks.ball_at(grid, site)
    site = landmarks.next_dip(sim, function(u) return 0.95 * u.far.W end, taken)
  end
  return true
end

---@param sim ylem.Simulation
---@return boolean
function dispersal.holds(sim)
  local memory = own(sim)
  local density = probe.summarise(sim, total_density(sim))
  local is_due = not memory.densest or density.max < THINNING * memory.densest
  memory.densest = math.max(density.max, is_due and 0 or memory.densest)
  local limit = jeans_compaction(sim.fluid and fluids.softest(sim.fluid, AHEAD * density.mean, density.max) or WAVES)
    / 2
  return is_due
    and have_peaks_faded(sim, memory.greatest, limit)
    and is_calm_elsewhere(sim, density.max_site, limit)
    and not sim:horizon()
end

return dispersal
