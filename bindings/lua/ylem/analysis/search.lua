-- The search for black holes: where to start the engine's finder, and which of its surfaces to keep.
local check = require "ylem.util.check"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local landmarks = require "ylem.sim.landmarks"
local probe = require "ylem.sim.probe"
local refinement = require "ylem.sim.refinement"

local SCAN_RATIO = 1.15
local ALMOST_TRAPPED = 0.4 -- of R Θ, which is 2 in flat space
local WAKE = 1.5
local MOST_EMPTY_DIPS, MOST_PLACES = 8, 128
local NONE = "no horizon: no surface is trapped"
local WHY = {
  shrank = NONE,
  escaped = "no horizon: the trial surface outgrew the box",
  cosmological = "no horizon: the only marginal surface is a cosmological one, whose ingoing rays expand",
  unconverged = "the horizon finder did not converge; "
    .. "there may be a horizon that is too distorted or too poorly resolved",
}

---Radii at which to start about a centre, outermost first: where Θ on spheres turns positive, and
---where it dips almost to zero, as it does inside a distorted or newborn horizon.
---@param sim ylem.Simulation
---@param centre number[]
---@return number[] starts, boolean is_trapped
local function scan(sim, centre)
  local radii, depth, starts = landmarks.radii(refinement.grid(sim), centre, SCAN_RATIO), {}, {}
  local spheres = probe.spheres(sim, centre, radii, 1)
  for index, sphere in ipairs(spheres) do depth[index] = sphere.outgoing * math.sqrt(sphere.area / (4 * math.pi)) end
  local is_trapped = false
  for n = 2, #radii do
    local is_least = depth[n] < depth[n - 1] and depth[n] < (depth[n + 1] or 0)
    if depth[n] < 0 and depth[n - 1] >= 0 then
      starts[#starts + 1] = radii[n] + (radii[n - 1] - radii[n]) * depth[n] / (depth[n] - depth[n - 1])
      is_trapped = true
    elseif is_least and depth[n] > 0 and depth[n] < ALMOST_TRAPPED then
      starts[#starts + 1] = radii[n - 1]
    end
  end
  return starts, is_trapped
end

---@class ylem.Search
---@field sim ylem.Simulation
---@field grid ylem.Grid
---@field degree integer
---@field found table[] the engine's results
---@field taken ylem.Ball[] where it has looked
---@field missed number[][] centres of trapped spheres around which it found no horizon
---@field why string
---@field is_near? boolean whether any surface looked worth trying
local Search = {}
Search.__index = Search

---@param sim ylem.Simulation
---@param degree integer
---@return ylem.Search
function Search.new(sim, degree)
  return setmetatable(
    { sim = sim, grid = refinement.grid(sim), degree = degree, found = {}, taken = {}, missed = {}, why = NONE },
    Search
  )
end

---@param centre number[]
---@param modes number[]
---@param degree? integer
---@return table? surface
function Search:try(centre, modes, degree)
  self.is_near = true
  local guess = { centre = centre, modes = modes, degree = degree or self.degree }
  local surface = check.ok(core.find_horizon(engine.handle(self.sim), guess))
  if surface.outcome == "found" then
    self.found[#self.found + 1] = surface
    return surface
  end
  if self.why ~= WHY.unconverged and surface.outcome ~= "shrank" then self.why = WHY[surface.outcome] end
end

---For a trapped sphere whose horizon was not found. On a few cells, the higher harmonics only follow the noise.
---@param centre number[]
---@param radius number
---@return table? surface
function Search:smoothly(centre, radius)
  local why = self.why
  for degree = math.min(self.degree, 6) - 2, self.grid.symmetry == "spherical" and math.huge or 2, -2 do
    local surface = self:try(centre, { radius }, degree)
    if surface then return surface end
  end
  self.why = why == NONE and WHY.unconverged or why
  if self.why == WHY.unconverged then table.insert(self.missed, centre) end
end

---Looks about a centre. The last surface there is the better start, unless a larger one has appeared.
---@param centre number[]
---@param last? table
---@return table? surface
function Search:around(centre, last)
  local starts, is_trapped = scan(self.sim, centre)
  local is_outgrown = last and starts[1] and starts[1] > 1.3 * last.max_radius
  local surface = last and not is_outgrown and self:try(last.centre, last.modes)
  for _, radius in ipairs(starts) do surface = surface or self:try(centre, { radius }) end
  if is_trapped and not surface then surface = self:smoothly(centre, starts[1]) end
  -- A start that was meant for a larger surface may have led to a neighbour's.
  local is_elsewhere = not surface or self.grid:separation(surface.centre, centre) > surface.max_radius
  return is_outgrown and is_elsewhere and self:try(last.centre, last.modes) or surface or nil
end

---@param site number[]
---@return boolean
function Search:has_been_at(site)
  for _, ball in ipairs(self.taken) do
    if self.grid:separation(ball.centre, site) < ball.radius then return true end
  end
  return false
end

---@param centre number[]
---@param last? table
---@return table? surface
function Search:visit(centre, last)
  local grid, surface = self.grid, self:around(centre, last)
  if surface then
    local stored = grid.symmetry == "octant" and landmarks.snapped(grid, surface.centre) or surface.centre
    table.insert(self.taken, { centre = stored, radius = surface.max_radius })
  end
  if not self:has_been_at(centre) then table.insert(self.taken, landmarks.ball_at(grid, centre)) end
  return surface
end

---Looks at the dips of W where it has not been, for holes that no peak of the initial data foretold.
function Search:at_dips()
  local sim, empty = self.sim, 0
  -- The slice stretches just outside a horizon, and W dips there too.
  for _, ball in ipairs(self.taken) do ball.radius = ball.radius * WAKE end
  while empty < MOST_EMPTY_DIPS and #self.taken < MOST_PLACES do
    local dip = landmarks.next_dip(sim, function(u) return 0.95 * u.far.W end, self.taken)
    if not dip then return end
    local site = landmarks.snapped(self.grid, dip)
    if self:has_been_at(site) or not self:visit(site) then empty = empty + 1 end
    if not self:has_been_at(dip) then table.insert(self.taken, landmarks.ball_at(self.grid, dip)) end
  end
end

---The surfaces that were found, and their mirror images.
---@param surfaces table[]
---@return { centre: number[], signs: integer[], surface: table }[]
function Search:with_images(surfaces)
  local all = {}
  for _, surface in ipairs(surfaces) do
    for _, image in ipairs(landmarks.images(self.grid, surface.centre, surface.min_radius / 2)) do
      image.surface, all[#all + 1] = surface, image
    end
  end
  return all
end

---Looks for a horizon around each pair of holes that are close together, across the box's edge too.
function Search:around_pairs()
  local grid, holes = self.grid, self:outermost()
  local images, tried = self:with_images(holes), {}
  for _, a in ipairs(holes) do
    for _, image in ipairs(images) do
      local b, distance, step = image.surface, grid:separation(a.centre, image.centre)
      local middle = { a.centre[1] + step[1] / 2, a.centre[2] + step[2] / 2, a.centre[3] + step[3] / 2 }
      local pair = ("%.6g"):format(distance) .. math.min(a.area, b.area)
      if not tried[pair] and distance > a.min_radius and distance < 4 * (a.max_radius + b.max_radius) then
        tried[pair] = true
        self:try(landmarks.snapped(grid, middle), { distance / 2 + a.max_radius + b.max_radius })
      end
    end
  end
end

---Follows the known holes, and then looks at the peaks and dips that none of them covers.
---@param known table[]
function Search:everywhere(known)
  if self.grid.symmetry == "spherical" then return self:around({ 0, 0, 0 }, known[1]) end
  for _, last in ipairs(known) do self:visit(last.centre, last) end
  for _, peak in ipairs(landmarks.stored_peaks(self.sim)) do
    if not self:has_been_at(peak) then self:visit(peak) end
  end
  self:at_dips()
  self:around_pairs()
end

---The surfaces that no other encloses, nor any mirror image of another, heaviest first.
---@return table[]
function Search:outermost()
  local kept = {}
  table.sort(self.found, function(a, b) return a.modes[1] > b.modes[1] end)
  for _, surface in ipairs(self.found) do
    local is_inside = false
    for _, outer in ipairs(self:with_images(kept)) do
      local distance = self.grid:separation(outer.centre, surface.centre)
      is_inside = is_inside or distance < outer.surface.max_radius - surface.min_radius / 2
    end
    kept[#kept + 1] = not is_inside and surface or nil
  end
  table.sort(kept, function(a, b) return a.area > b.area end)
  return kept
end

return Search
