-- Measuring a profile, choosing its width, and checking that it suits a grid.
local centres = require "ylem.initial.centres"
local check = require "ylem.util.check"
local compaction = require "ylem.initial.compaction"
local profiles = require "ylem.profile.profile"
local radius = require "ylem.profile.radius"
local sphere = require "ylem.util.sphere"
local symmetry = require "ylem.formula.symmetry"
local tail = require "ylem.profile.tail"
local text = require "ylem.util.text"

local peak = {}

local RATIO = 1.08 -- between the radii at which an average over spheres is tried

---@class ylem.Peak
---@field curve ylem.Curve its average over spheres, well enough to judge its density
---@field fine? ylem.Curve that average at its best, if the profile is not radial
---@field centre number[]
---@field r_m? number where the compaction peaks; nil if ζ is flat
---@field R_c? number the areal radius there
---@field steepness number −r ζ′ there
---@field height? number ζ at the centre, if there may be other peaks

---@param curve ylem.Curve
---@param centre number[]
---@param r_m? number
---@return ylem.Peak
local function measured(curve, centre, r_m)
  local zeta, slope = curve(r_m or 0)
  return {
    curve = curve,
    centre = centre,
    r_m = r_m,
    R_c = r_m and r_m * math.exp(zeta),
    steepness = r_m and -r_m * slope or 0,
  }
end

---@param profile ylem.Profile one with a radial curve
---@param scale number
---@return ylem.Peak
local function measure_curve(profile, scale)
  local r_m = profiles.r_m(profile)
  return measured(function(r)
    local value, slope, curvature = profile.curve(r / scale)
    return value, slope / scale, curvature / scale ^ 2
  end, profile.centre, r_m and r_m * scale)
end

---@param a number
---@param b number
---@param tolerance number
---@return boolean
local function differ(a, b, tolerance) return math.abs(a - b) > tolerance * math.max(math.abs(a), math.abs(b)) end

---The higher peak comes first; of equals the steeper, then the wider. The place decides only between twins.
---@param a ylem.Peak
---@param b ylem.Peak
---@return boolean
local function precedes(a, b)
  if differ(a.height, b.height, 1e-9) then return a.height > b.height end
  if differ(a.steepness, b.steepness, 1e-6) then return a.steepness > b.steepness end
  if differ(a.r_m or 0, b.r_m or 0, 1e-6) then return (a.r_m or 0) > (b.r_m or 0) end
  for axis = 3, 1, -1 do
    if math.abs(a.centre[axis] - b.centre[axis]) > 1e-3 * (a.r_m or 0) then return a.centre[axis] > b.centre[axis] end
  end
  return false
end

---The distance from a summit to the nearest higher one, if there is any.
---@param summit ylem.Seed
---@param all ylem.Seed[]
---@param grid ylem.Grid
---@return number?
local function reach_of(summit, all, grid)
  local reach
  for _, other in ipairs(all) do
    if other.height > summit.height and differ(other.height, summit.height, 1e-9) then
      reach = math.min(reach or math.huge, (grid:separation(summit.centre, other.centre)))
    end
  end
  return reach
end

---@param point number[]
---@param grid ylem.Grid
---@return boolean
local function is_in_box(point, grid) return grid:is_periodic() or math.abs(point[3]) <= grid.length[3] / 2 end

---Measures the peaks of a profile that has been widened by `scale`, the main one first.
---A grid is needed unless the profile is round.
---@param profile ylem.Profile
---@param scale number
---@param grid? ylem.Grid
---@return ylem.Peak[]
function peak.measure(profile, scale, grid)
  if not profile.seeds then return { measure_curve(profile, scale) } end
  local jet, given = profile.build(scale, grid, true), profile.centre and profiles.scaled(profile.centre, scale)
  local zeta = profile.height and profile.height(scale, grid) or jet
  local summits, peaks = centres.find(zeta, profile.seeds(scale, grid), grid, given), {}
  for index, summit in ipairs(summits) do
    local centre, widest = summit.centre, math.min(unpack(grid.length)) / 2
    local exact = profile.average and profile.average(scale, grid, centre)
    local curve, mean = exact or sphere.curve(jet, centre, grid, sphere.FINE), exact or sphere.mean(zeta, centre, grid)
    local range = { math.min(summit.size, widest) / 16, widest }
    local rough = radius.rough(mean, range, RATIO, reach_of(summit, summits, grid))
    local found = measured(curve, centre, rough and radius.refined(curve, rough, RATIO))
    found.height, found.curve = summit.height, exact or sphere.curve(jet, centre, grid, sphere.COARSE)
    found.fine = curve
    if index == 1 or (found.steepness > 0 and is_in_box(centre, grid)) then
      local place = #peaks + 1
      while place > (given and 2 or 1) and precedes(found, peaks[place - 1]) do place = place - 1 end
      table.insert(peaks, place, found)
    end
  end
  return peaks
end

---Widens a profile until its main peak's "r_m" or "R_c" is `target`.
---@param profile ylem.Profile
---@param measure "r_m"|"R_c"
---@param target number
---@param grid? ylem.Grid
---@return number scale, ylem.Peak[] peaks
function peak.fit(profile, measure, target, grid)
  if profile.curve then
    local scale = target / (measure_curve(profile, 1)[measure] or 1)
    return scale, peak.measure(profile, scale, grid)
  end
  -- The box does not widen with the profile, so what is measured in it may change with the scale.
  local scale = target / (profiles.extent(profile) or 1)
  for _ = 1, 30 do
    local peaks = peak.measure(profile, scale, grid)
    local found = peaks[1][measure] or target
    if not differ(found, target, 3e-7) then return scale, peaks end
    scale = scale * target / found
  end
  check.fail("no width of the profile gives it %s = %g in this box; raise length", measure, target)
end

---What `sim.initial.peaks` lists.
---@param peaks ylem.Peak[]
---@param name "delta"|"compaction"
---@param factor number by which that differs from δ
---@return table[]
function peak.list(peaks, name, factor)
  local list = {}
  for _, each in ipairs(peaks) do
    list[#list + 1] = each.r_m
      and {
        centre = { unpack(each.centre) },
        r_m = each.r_m,
        R_c = each.R_c,
        type = peak.type(each),
        q = compaction.shape(each.fine or each.curve, each.r_m),
        averaged_compaction = factor * compaction.averaged(each.fine or each.curve, each.r_m, each.fine ~= nil),
        [name] = factor * peak.delta(each),
      }
  end
  return list
end

---1 − (1 + rζ′)² at r_m
---@param measures ylem.Peak
---@return number
function peak.delta(measures) return compaction.of(-measures.steepness) end

---@param measures ylem.Peak
---@return "I"|"II"
function peak.type(measures) return measures.steepness > 1 and "II" or "I" end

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

---A spherical grid reaches the corners of its box, at 0.866 length. That leaves room to end a tail beyond the edge.
---@param jet ylem.Jet
---@param r_m number
---@param grid ylem.Grid
---@return ylem.Jet tapered, number from
local function tapered(jet, r_m, grid)
  local round, length =
    profiles.from_curve(function(r)
      local zeta, slope, _, _, curvature = jet(r, 0, 0)
      return zeta, slope, curvature
    end, { centre = { 0, 0, 0 } }), grid.length[1]
  round.r_m = r_m
  return tail.tapered(round, length / 2, 0.85 * length).build(1, grid), length / 2
end

---Refuses a profile that lacks the grid's symmetry, or that has not died away at the edge and cannot be tapered.
---@param jet ylem.Jet
---@param measures ylem.Peak
---@param grid ylem.Grid
---@return ylem.Jet jet to fill the grid from
---@return number? tapered_from
function peak.confine(jet, measures, grid)
  local centre = measures.centre
  local is_off_centre = centre[1] ~= 0 or centre[2] ~= 0 or centre[3] ~= 0
  local what = is_off_centre and "the profile, whose centre is " .. text.point(centre) .. "," or "the profile"
  symmetry.check(grid, what, 0, function(x, y, z) return { (jet(x, y, z)) } end)
  local size = math.max(math.abs((jet(unpack(centre)))), math.abs(measures.steepness))
  for axis = 1, 3 do
    local mismatch, where = roughness_at_edge(jet, grid, centre, axis)
    if mismatch > 1e-3 * size + 1e-9 then
      if grid.symmetry == "spherical" and measures.r_m and measures.r_m < grid.length[1] / 4 then
        return tapered(jet, measures.r_m, grid)
      end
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
  return jet
end

return peak
