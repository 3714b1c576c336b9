-- Finding black holes: where to start the engine's finder, and what to make of its answers.
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local core = require "ylem.core"
local functions = require "ylem.formula.functions"
local process = require "ylem.util.process"
local record = require "ylem.formula.record"

local horizon = {}

---@class ylem.Horizon
---@field radius number the mean coordinate radius
---@field area number
---@field mass number Christodoulou's
---@field irreducible_mass number
---@field spin number J/M²
---@field angular_momentum number[]
---@field centre number[]
---@field circumferences { xy: number, xz: number, yz: number }

local DEGREE, SCAN_RATIO, MOST_HOLES = 8, 1.15, 8
local ALMOST_TRAPPED = 0.4 -- of R Θ, which is 2 in flat space
local FEWEST_CELLS = 5 -- in the radius of a horizon that can be trusted
local NONE = "no horizon: no surface is trapped"
local WHY = {
  shrank = NONE,
  escaped = "no horizon: the trial surface outgrew the box",
  cosmological = "no horizon: the only marginal surface is a cosmological one, whose ingoing rays expand",
  unconverged = "the horizon finder did not converge; "
    .. "there may be a horizon that is too distorted or too poorly resolved",
}

---@param sim ylem.Simulation
---@param a number[]
---@param b number[]
---@return number distance, number[] displacement from a to b
local function separation(sim, a, b)
  local x, y, z = sim.grid:wrap(b[1] - a[1], b[2] - a[2], b[3] - a[3])
  return math.sqrt(x * x + y * y + z * z), { x, y, z }
end

---Radii at which to start about a centre, outermost first: where Θ on spheres turns positive, and
---where it dips almost to zero, as it does inside a distorted or newborn horizon.
---@param sim ylem.Simulation
---@param centre number[]
---@return number[] starts, boolean is_trapped
local function scan(sim, centre)
  local radii, depth, starts = { 0.45 * math.min(unpack(sim.grid.length)) }, {}, {}
  while radii[#radii] > SCAN_RATIO * sim.grid.spacing do radii[#radii + 1] = radii[#radii] / SCAN_RATIO end
  for index, sphere in
    ipairs(check.ok(core.spheres(sim.private.engine, { centre = centre, degree = 1, radii = radii })))
  do
    depth[index] = sphere.outgoing * math.sqrt(sphere.area / (4 * math.pi))
  end
  local is_trapped = false
  for n = 2, #radii do
    if depth[n] < 0 and depth[n - 1] >= 0 then
      starts[#starts + 1] = radii[n] + (radii[n - 1] - radii[n]) * depth[n] / (depth[n] - depth[n - 1])
      is_trapped = true
    elseif
      depth[n] > 0
      and depth[n] < ALMOST_TRAPPED
      and depth[n] < depth[n - 1]
      and depth[n] < (depth[n + 1] or 0)
    then
      starts[#starts + 1] = radii[n - 1]
    end
  end
  return starts, is_trapped
end

---A point within a cell of a mirror or an axis is taken to lie on it.
---@param sim ylem.Simulation
---@param site number[]
---@return number[]
local function snapped(sim, site)
  for axis, stored in ipairs(sim.grid.axes) do
    if stored.faces[1] == 0 and site[axis] <= stored.centres[1] then site[axis] = 0 end
  end
  return site
end

---The deepest dip of W, which marks a peak of curvature, that is not inside one of `taken`.
---@param sim ylem.Simulation
---@param taken { centre: number[], radius: number }[]
---@return number[]?
local function next_dip(sim, taken)
  local grid = sim.grid
  local summary = check.ok(core.summarise(
    sim.private.engine,
    record.scalar(sim.private.setting, "W", function(u)
      local margin, position = 0.95 * u.far.W - u.W, { u.x, u.y, u.z }
      for axis = 1, 3 do
        local slope = calculus.d(u.W, axis)
        if grid:stores(axis) then
          margin = math.min(margin, u.spacing[axis] * calculus.d(slope, axis) - math.abs(slope))
        end
      end
      for _, ball in ipairs(taken) do
        local x, y, z =
          grid:wrap(position[1] - ball.centre[1], position[2] - ball.centre[2], position[3] - ball.centre[3])
        margin = math.min(margin, x * x + y * y + z * z - ball.radius ^ 2)
      end
      return functions.where(margin, u.W, math.huge)
    end)
  ))
  return summary.min < math.huge and snapped(sim, summary.min_site) or nil
end

---@class ylem.Search
---@field sim ylem.Simulation
---@field degree integer
---@field found table[] the engine's results
---@field why string
---@field is_near? boolean whether any surface looked worth trying
local Search = {}
Search.__index = Search

---@param centre number[]
---@param modes number[]
---@return table? surface
function Search:try(centre, modes)
  self.is_near = true
  local surface =
    check.ok(core.find_horizon(self.sim.private.engine, { centre = centre, modes = modes, degree = self.degree }))
  if surface.outcome == "found" then
    self.found[#self.found + 1] = surface
    return surface
  end
  if self.why ~= WHY.unconverged and surface.outcome ~= "shrank" then self.why = WHY[surface.outcome] end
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
  if is_trapped and self.why == NONE then self.why = WHY.unconverged end
  return surface or is_outgrown and self:try(last.centre, last.modes) or nil
end

---Looks for a horizon around each pair of holes that are close together.
function Search:around_pairs()
  local holes = { unpack(self.found) }
  for _, hole in ipairs(self.sim.grid.symmetry == "octant" and self.found or {}) do
    holes[#holes + 1] = { centre = { -hole.centre[1], -hole.centre[2], -hole.centre[3] }, max_radius = hole.max_radius }
  end
  for i = 1, #self.found do
    for j = i + 1, #holes do
      local a, b = holes[i], holes[j]
      local distance, step = separation(self.sim, a.centre, b.centre)
      if distance > math.max(a.max_radius, b.max_radius) and distance < 4 * (a.max_radius + b.max_radius) then
        local middle = { a.centre[1] + step[1] / 2, a.centre[2] + step[2] / 2, a.centre[3] + step[3] / 2 }
        self:try(middle, { distance / 2 + a.max_radius + b.max_radius })
      end
    end
  end
end

---Follows the known holes, then looks at the dips of W that none of them covers.
---@param known table[]
function Search:everywhere(known)
  local sim, taken = self.sim, {}
  local function visit(centre, last)
    local surface = self:around(centre, last)
    taken[#taken + 1] =
      { centre = surface and surface.centre or centre, radius = surface and surface.max_radius or 3 * sim.grid.spacing }
  end
  if sim.grid.symmetry == "spherical" then return visit({ 0, 0, 0 }, known[1]) end
  for _, last in ipairs(known) do visit(last.centre, last) end
  if #known == 0 and sim.initial.centre then visit(sim.initial.centre) end
  while #taken < MOST_HOLES do
    local dip = next_dip(sim, taken)
    if not dip then break end
    visit(dip)
  end
  self:around_pairs()
end

---The surfaces that no other encloses, heaviest first.
---@return table[]
function Search:outermost()
  local kept = {}
  table.sort(self.found, function(a, b) return a.modes[1] > b.modes[1] end)
  for _, surface in ipairs(self.found) do
    local is_inside = false
    for _, outer in ipairs(kept) do
      is_inside = is_inside
        or separation(self.sim, outer.centre, surface.centre) < outer.max_radius - surface.min_radius / 2
    end
    kept[#kept + 1] = not is_inside and surface or nil
  end
  table.sort(kept, function(a, b) return a.area > b.area end)
  return kept
end

---@param surface table
---@param t number
---@return ylem.Horizon
local function describe(surface, t)
  local J, irreducible = surface.spin, math.sqrt(surface.area / (16 * math.pi))
  local size = math.sqrt(J[1] ^ 2 + J[2] ^ 2 + J[3] ^ 2)
  local mass = math.sqrt(irreducible ^ 2 + size ^ 2 / (4 * irreducible ^ 2))
  local around = surface.circumferences
  return {
    t = t,
    radius = surface.modes[1],
    min_radius = surface.min_radius,
    max_radius = surface.max_radius,
    area = surface.area,
    mass = mass,
    irreducible_mass = irreducible,
    spin = size / mass ^ 2,
    angular_momentum = { unpack(J) },
    centre = { unpack(surface.centre) },
    circumferences = { yz = around[1], xz = around[2], xy = around[3] },
    residual = surface.residual,
  }
end

---@param sim ylem.Simulation
---@param options { centre?: number[], radius?: number, degree?: integer }
---@param known table[]
---@return { surfaces: table[], why: string, is_near?: boolean, steps: integer }
local function search(sim, options, known)
  local state = setmetatable({ sim = sim, degree = options.degree or DEGREE, found = {}, why = NONE }, Search)
  local centre = options.centre or sim.initial.centre or { 0, 0, 0 }
  if sim.grid.symmetry == "planar" then
    state.why = "no horizon: a planar slice has no closed surfaces of symmetry"
  elseif options.radius then
    state:try(centre, { options.radius })
  elseif options.centre then
    state:around(centre)
  else
    state:everywhere(known)
  end
  return { surfaces = state:outermost(), why = state.why, is_near = state.is_near, steps = sim.steps }
end

---Once for each simulation.
---@param sim ylem.Simulation
---@param surface table
local function warn_if_coarse(sim, surface)
  local cells = surface.min_radius / sim.grid.spacing
  if cells >= FEWEST_CELLS or sim.private.has_coarse_horizon then return end
  sim.private.has_coarse_horizon = true
  process.inform(
    "the horizon's radius is only %.1f cells at t = %.4g, so its time and mass are unreliable; %s",
    cells,
    sim.t,
    sim.private.gauge.shift.rate and "raise n, or use a slower shift such as ylem.puncture.shift()"
      or "raise n or stretch"
  )
end

---Every outermost apparent horizon, heaviest first; and if there is none, why.
---@param sim ylem.Simulation
---@param options? { centre?: number[], radius?: number, degree?: integer }
---@return ylem.Horizon[], string?
function horizon.horizons(sim, options)
  options = check.options(
    "sim:horizon",
    options,
    { centre = { check.point }, radius = { check.positive }, degree = { check.integer(0, core.max_degree) } }
  )
  local result = sim.private.tracking
  if next(options) then
    result = search(sim, options, {})
  elseif result.steps ~= sim.steps then
    result = search(sim, options, result.surfaces)
    sim.private.tracking = result
  end
  local horizons = {}
  for index, surface in ipairs(result.surfaces) do horizons[index] = describe(surface, sim.t) end
  if #horizons == 0 then return horizons, result.why end
  warn_if_coarse(sim, result.surfaces[1])
  return horizons
end

---The heaviest black hole; or nil, and why there is none.
---@param sim ylem.Simulation
---@param options? { centre?: number[], radius?: number, degree?: integer }
---@return ylem.Horizon?, string?
function horizon.horizon(sim, options)
  local all, why = horizon.horizons(sim, options)
  if why then return nil, why end
  return all[1]
end

return horizon
