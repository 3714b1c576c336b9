-- The places that matter in a simulation: its peaks, and the far point that they disturb least.
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local functions = require "ylem.formula.functions"
local probe = require "ylem.sim.probe"
local refinement = require "ylem.sim.refinement"
local state = require "ylem.sim.state"

local landmarks = {}

---@alias ylem.Ball { centre: number[], radius: number }

local MOST_DIPS = 32
local DIP_CELLS = 3 -- the radius that one dip stands for

---Moves a site onto a centre, an axis or a mirror of the grid's symmetry: a round body lies on the first two, and one
---within a cell of a mirror is its own image. In the octant, it is the stored image that is returned.
---@param grid ylem.Grid
---@param site number[]
---@return number[]
function landmarks.snapped(grid, site)
  if grid.symmetry == "spherical" then return { 0, 0, 0 } end
  if grid.symmetry == "axial" then return { 0, 0, site[3] } end
  local snapped = { grid:wrap(unpack(site)) }
  for axis = 1, grid.symmetry == "octant" and 3 or 0 do
    local cells, near = grid:in_cells(axis, math.abs(snapped[axis])), 2 ^ -grid:level_at(site, 0)
    snapped[axis] = cells < near and 0
      or cells > grid.n[axis] / 2 - near and grid.length[axis] / 2
      or math.abs(snapped[axis])
  end
  return snapped
end

---A point and its mirror images. One that is within `reach` of a mirror has no image in it.
---@param grid ylem.Grid
---@param point number[]
---@param reach number
---@return { centre: number[], signs: integer[] }[]
function landmarks.images(grid, point, reach)
  local images = { { centre = { unpack(point) }, signs = { 1, 1, 1 } } }
  for axis = 1, grid.symmetry == "octant" and 3 or 0 do
    local to_mirror = math.min(math.abs(point[axis]), math.abs(grid.length[axis] / 2 - math.abs(point[axis])))
    for index = 1, to_mirror > reach and #images or 0 do
      local image = { centre = { unpack(images[index].centre) }, signs = { unpack(images[index].signs) } }
      image.centre[axis], image.signs[axis] = -point[axis], -1
      images[#images + 1] = image
    end
  end
  return images
end

---The square of the distance from each cell to a point.
---@param grid ylem.Grid
---@param u table
---@param point number[]
---@return ylem.Value
function landmarks.distance_squared(grid, u, point)
  local x, y, z = grid:wrap(u.x - point[1], u.y - point[2], u.z - point[3])
  return x * x + y * y + z * z
end

---@param grid ylem.Grid
---@param site number[]
---@return ylem.Ball
function landmarks.ball_at(grid, site) return { centre = site, radius = DIP_CELLS * grid:spacing_at(site) } end

---The deepest dip of W, which marks a peak of curvature, that is below `ceiling` and outside the balls.
---@param sim ylem.Simulation
---@param ceiling fun(u: table): ylem.Value
---@param taken ylem.Ball[]
---@return number[]? site a stored cell
function landmarks.next_dip(sim, ceiling, taken)
  local grid = sim.grid
  local function depth(u)
    local margin = ceiling(u) - u.W
    for axis = 1, 3 do
      local slope = calculus.d(u.W, axis)
      if grid:stores(axis) then
        margin = math.min(margin, u.spacing[axis] * calculus.d(slope, axis) - math.abs(slope))
      end
    end
    for _, ball in ipairs(taken) do
      margin = math.min(margin, landmarks.distance_squared(grid, u, ball.centre) - ball.radius ^ 2)
    end
    return functions.where(margin, u.W, math.huge)
  end
  local summary = probe.summarise(sim, depth)
  return summary.min < math.huge and summary.min_site or nil
end

---For data that name no peak: the dips of W, if they are local. Those of a wave are not.
---@param sim ylem.Simulation
---@return number[][]
local function dips_of_data(sim)
  local grid, taken, sites = refinement.grid(sim), {}, {}
  local W = probe.summarise(sim, "W")
  local ceiling = W.mean - 3 * (W.max - W.mean) - 1e-6 * W.mean
  while grid:stores(3) and W.min < ceiling and #taken < MOST_DIPS do
    local dip = landmarks.next_dip(sim, function() return ceiling end, taken)
    if not dip then break end
    taken[#taken + 1] = landmarks.ball_at(grid, dip)
    for axis = 1, 3 do
      dip[axis] = math.abs(grid:in_cells(axis, dip[axis])) < 2 ^ -grid:level_at(dip, 0) and 0 or dip[axis]
    end
    for _, image in ipairs(landmarks.images(grid, landmarks.snapped(grid, dip), 0)) do
      sites[#sites + 1] = image.centre
    end
  end
  return sites
end

---The middle of the widest gap between the peaks along a periodic axis. Of equal gaps, the one before the main peak.
---@param peaks number[][]
---@param axis integer
---@param length number
---@return number
local function farthest_along(peaks, axis, length)
  local offsets, origin = { length }, peaks[1][axis]
  for index, peak in ipairs(peaks) do offsets[index + 1] = (peak[axis] - origin) % length end
  table.sort(offsets)
  local widest, middle = 0, 0
  for index = 2, #offsets do
    local gap = offsets[index] - offsets[index - 1]
    if gap > widest - 1e-6 * length then
      widest, middle = gap, origin + offsets[index] - gap / 2
    end
  end
  local far = middle - length * math.floor(middle / length + 0.5)
  return math.abs(far) > (0.5 - 1e-6) * length and length / 2 or far
end

---@param piece table
---@param sim ylem.Simulation
---@param places { peaks: number[][], far: number[] }
local function adopt(piece, sim, places)
  check.ok(core.set_far_point(engine.handle(sim), places))
  piece.peaks, piece.far = places.peaks, places.far
end

local own = state.register {
  name = "landmarks",
  create = function() return {} end,
  save = function(piece) return piece end,
  -- An elliptic lapse is checked as the fields load, against the far values that it was solved with.
  prepare = function(_, saved, sim, occasion)
    if saved and occasion == "resume" then check.ok(core.set_far_point(engine.handle(sim), saved)) end
  end,
  restore = function(piece, saved, sim) adopt(piece, sim, saved or piece) end,
}

---Once the initial data are in place.
---@param sim ylem.Simulation
function landmarks.survey(sim)
  local peaks, far = {}, {}
  for index, peak in ipairs(sim.initial.peaks or {}) do peaks[index] = { unpack(peak.centre) } end
  peaks[1] = peaks[1] or sim.initial.centre and { unpack(sim.initial.centre) }
  if not peaks[1] then peaks = dips_of_data(sim) end
  peaks[1] = peaks[1] or { 0, 0, 0 }
  for axis = 1, 3 do far[axis] = farthest_along(peaks, axis, sim.grid.length[axis]) end
  adopt(own(sim), sim, { peaks = peaks, far = far })
end

---The peaks of the initial data in the whole box, the main one first.
---@param sim ylem.Simulation
---@return number[][]
function landmarks.peaks(sim) return own(sim).peaks end

---The peaks that the grid stores: of each set of mirror images, one.
---@param sim ylem.Simulation
---@return number[][]
function landmarks.stored_peaks(sim)
  local grid, stored = refinement.grid(sim), {}
  for _, peak in ipairs(landmarks.peaks(sim)) do
    local site, is_new = landmarks.snapped(grid, peak), true
    for _, other in ipairs(stored) do is_new = is_new and grid:separation(other, site) > grid:spacing_at(site) end
    stored[#stored + 1] = is_new and site or nil
  end
  return stored
end

---Radii of spheres about a point, from nearly the largest that the box holds down to a cell's.
---@param grid ylem.Grid
---@param centre number[]
---@param ratio number between one and the next
---@return number[]
function landmarks.radii(grid, centre, ratio)
  local radii, smallest = { 0.45 * math.min(unpack(grid.length)) }, grid:spacing_at(centre)
  while radii[#radii] > ratio * smallest do radii[#radii + 1] = radii[#radii] / ratio end
  return radii
end

return landmarks
