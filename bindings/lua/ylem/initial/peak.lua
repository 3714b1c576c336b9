-- Measuring a profile, choosing its width, and checking that it suits a grid.
local check = require "ylem.util.check"
local profiles = require "ylem.profile.profile"
local symmetry = require "ylem.util.symmetry"
local text = require "ylem.util.text"

local peak = {}

---@class ylem.Peak
---@field curve ylem.Curve
---@field centre number[]
---@field r_m? number where the compaction peaks; nil if ζ is flat
---@field R_c? number the areal radius there
---@field steepness number −r ζ′ there

---The highest point of ζ: the best of a lattice, then uphill from there.
---@param jet ylem.Jet
---@param grid ylem.Grid
---@return number[]
local function highest_point(jet, grid)
  local free = ({ none = { 1, 1, 1 }, axial = { 0, 0, 1 }, planar = { 1, 0, 0 } })[grid.symmetry] or { 0, 0, 0 }
  local best, height = { 0, 0, 0 }, jet(0, 0, 0)
  local function search(reach, step)
    local about, length = best, grid.length
    for i = -reach * free[1], reach * free[1] do
      for j = -reach * free[2], reach * free[2] do
        for k = -reach * free[3], reach * free[3] do
          local point = {
            grid:wrap(
              about[1] + i * step * length[1],
              about[2] + j * step * length[2],
              about[3] + k * step * length[3]
            ),
          }
          local value = jet(unpack(point))
          if value > height + 1e-14 then
            best, height = point, value
          end
        end
      end
    end
  end
  search(12, 1 / 25)
  for halving = 1, 20 do search(1, 2 ^ -halving / 25) end
  return best
end

---ζ averaged over spheres, by the six-axes-and-eight-corners rule of degree 5.
---@param jet ylem.Jet
---@param centre number[]
---@param grid ylem.Grid
---@return ylem.Curve
local function spherical_average(jet, centre, grid)
  local directions, c = {}, math.sqrt(1 / 3)
  local half = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 }, { c, c, c }, { c, c, -c }, { c, -c, c }, { -c, c, c } }
  for _, s in ipairs { -1, 1 } do
    for _, d in ipairs(half) do
      directions[#directions + 1] = { s * d[1], s * d[2], s * d[3], weight = d[1] % 1 == 0 and 1 / 15 or 3 / 40 }
    end
  end
  return function(r)
    local mean, slope, curvature = 0, 0, 0
    for _, d in ipairs(directions) do
      local a, b, e = d[1], d[2], d[3]
      local value, dx, dy, dz, xx, xy, xz, yy, yz, zz =
        jet(grid:wrap(centre[1] + r * a, centre[2] + r * b, centre[3] + r * e))
      mean, slope = mean + d.weight * value, slope + d.weight * (a * dx + b * dy + e * dz)
      curvature = curvature
        + d.weight * (a * a * xx + b * b * yy + e * e * zz + 2 * (a * b * xy + a * e * xz + b * e * yz))
    end
    return mean, slope, curvature
  end
end

---@param curve ylem.Curve
---@param centre number[]
---@param range? number[]
---@return ylem.Peak
local function measured(curve, centre, range)
  local r_m = profiles.peak_radius(curve, unpack(range or {}))
  local zeta, slope = curve(r_m or 0)
  return {
    curve = curve,
    centre = centre,
    r_m = r_m,
    R_c = r_m and r_m * math.exp(zeta),
    steepness = -(r_m or 0) * slope,
  }
end

---Measures a profile that has been widened by `scale`. A grid is needed unless it has a radial curve.
---@param profile ylem.Profile
---@param scale number
---@param grid? ylem.Grid
---@return ylem.Peak
function peak.measure(profile, scale, grid)
  local range = grid and { grid.spacing / 4, math.min(unpack(grid.length)) / 2 }
  if profile.average and grid then return measured(profile.average(scale, grid), profile.centre, range) end
  if profile.curve then
    return measured(function(r)
      local value, slope, curvature = profile.curve(r / scale)
      return value, slope / scale, curvature / scale ^ 2
    end, profile.centre, profile.range and { profile.range[1] * scale, profile.range[2] * scale })
  end
  local jet, given = profile.build(scale, grid, true), profile.centre
  local centre = given and { given[1] * scale, given[2] * scale, given[3] * scale } or highest_point(jet, grid)
  return measured(spherical_average(jet, centre, grid), centre, range)
end

---The factor that brings a peak's "r_m" or "R_c" to `target`.
---@param profile ylem.Profile
---@param measure "r_m"|"R_c"
---@param target number
---@param grid? ylem.Grid
---@return number
function peak.scale_for(profile, measure, target, grid)
  return target / (peak.measure(profile, 1, not profile.curve and grid or nil)[measure] or 1)
end

---The worst mismatch between two opposite faces of a periodic box, or slope at an open edge.
---@param jet ylem.Jet
---@param grid ylem.Grid
---@param centre number[]
---@param axis integer
---@return number mismatch, number[] point
local function roughness_at_edge(jet, grid, centre, axis)
  local half, worst, where = grid.length[axis] / 2, 0, centre
  for i = -2, 2 do
    for j = -2, 2 do
      local point, a, b = { unpack(centre) }, axis % 3 + 1, (axis + 1) % 3 + 1
      point[a], point[b] = point[a] + i * grid.length[a] / 5, point[b] + j * grid.length[b] / 5
      -- A profile that wraps has its seam opposite its centre; one that does not, at the box's edge.
      for _, seam in ipairs { half, grid:is_periodic() and centre[axis] + half or half } do
        point[axis] = seam - 1e-9 * half
        local ahead = { jet(grid:wrap(unpack(point))) }
        point[axis] = seam - (2 - 1e-9) * half
        local behind = { jet(grid:wrap(unpack(point))) }
        local slopes = grid:is_periodic() and math.abs(ahead[1 + axis] - behind[1 + axis]) / 2
          or math.max(math.abs(ahead[1 + axis]), math.abs(behind[1 + axis]))
        local mismatch = half * slopes + (grid:is_periodic() and math.abs(ahead[1] - behind[1]) or 0)
        if mismatch > worst then
          worst, where = mismatch, { grid:wrap(unpack(point)) }
        end
      end
    end
  end
  return worst, where
end

---Refuses a profile that lacks the grid's symmetry, or that has not died away at the edge.
---@param jet ylem.Jet
---@param measures ylem.Peak
---@param grid ylem.Grid
function peak.check_fit(jet, measures, grid)
  local centre = measures.centre
  local is_off_centre = centre[1] ~= 0 or centre[2] ~= 0 or centre[3] ~= 0
  local what = is_off_centre and "the profile, whose centre is " .. text.point(centre) .. "," or "the profile"
  symmetry.check(grid, what, 0, function(x, y, z) return { (jet(x, y, z)) } end)
  local size = math.max(math.abs((jet(unpack(centre)))), math.abs(measures.steepness))
  for axis = 1, 3 do
    local mismatch, where = roughness_at_edge(jet, grid, centre, axis)
    if mismatch > 1e-3 * size + 1e-9 then
      check.fail(
        "the profile (r_m = %.3g) is too wide for the box (length = %g): it has not died away%s at %s. "
          .. "Raise length, or narrow the profile",
        measures.r_m or 0,
        grid.length[axis],
        grid:is_periodic() and ", and does not repeat smoothly," or "",
        text.point(where)
      )
    end
  end
end

return peak
