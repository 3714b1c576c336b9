-- ylem.plot.history: a formula, the speeds of light and the horizon along one radius, kept through a run.
local Search = require "ylem.analysis.search"
local check = require "ylem.util.check"
local core = require "ylem.core"
local gauge = require "ylem.sim.gauge"
local hooks = require "ylem.sim.hooks"
local landmarks = require "ylem.sim.landmarks"
local probe = require "ylem.sim.probe"
local record = require "ylem.formula.record"
local refinement = require "ylem.sim.refinement"
local state = require "ylem.sim.state"
local text = require "ylem.util.text"

local history = {}

---@class ylem.Sample one moment of a history. Its lists go with the history's radii
---@field t number
---@field number integer how many came before it
---@field values number[]
---@field outgoing number[] dr/dt of light
---@field ingoing number[]
---@field horizon? number its radius

---@class ylem.History
---@field centre number[]
---@field axis integer
---@field r number[]
---@field samples ylem.Sample[]
---@field stride integer of the samples' numbers; the last need not keep to it

local POINTS, MOST_SAMPLES, DEGREE, BISECTIONS = 129, 400, 8, 50
local AXIS = { x = 1, y = 2, z = 3 }

local own = state.register_data("histories", function() return {} end)

---@param is_below fun(x: number): boolean true at 0, and false at `high`
---@param high number
---@return number where it changes
local function bisect(is_below, high)
  local low = 0
  for _ = 1, BISECTIONS do
    local middle = (low + high) / 2
    if is_below(middle) then
      low = middle
    else
      high = middle
    end
  end
  return high
end

---Radii that are as crowded as the cells.
---@param grid ylem.Grid
---@param axis integer
---@param from number
---@param radius number
---@return number[]
local function radii(grid, axis, from, radius)
  local function cells(r) return grid:in_cells(axis, from + r) - grid:in_cells(axis, from) end
  local along = { 0 }
  for index = 2, POINTS - 1 do
    local wanted = cells(radius) * (index - 1) / (POINTS - 1)
    along[index] = bisect(function(r) return cells(r) < wanted end, radius)
  end
  along[POINTS] = radius
  return along
end

---@param sim ylem.Simulation
---@param options table
---@return number[] centre, integer axis, number radius
local function line_of(sim, options)
  local grid, axis, centre =
    refinement.grid(sim), AXIS[options.along], { unpack(options.centre or landmarks.peaks(sim)[1]) }
  for a = 1, 3 do
    if math.abs(centre[a]) > grid.length[a] / 2 then check.fail "ylem.plot.history: the centre is outside the box" end
  end
  local reach = grid.length[axis] / 2 - (grid:is_periodic() and 0 or centre[axis])
  if grid.symmetry == "spherical" and centre[1] ^ 2 + centre[2] ^ 2 + centre[3] ^ 2 > 0 then
    check.fail "ylem.plot.history: on a spherical grid, the centre is the origin"
  end
  local radius, least = options.radius or reach, grid:spacing_at(centre)
  if radius > reach or radius < least then
    check.fail(
      "ylem.plot.history: the radius is %g, but must be from a cell's %g to the box's %g",
      radius,
      least,
      reach
    )
  end
  return centre, axis, radius
end

---@param line ylem.History
---@param r number
---@return number[]
local function point_at(line, r)
  local point = { unpack(line.centre) }
  point[line.axis] = point[line.axis] + r
  return point
end

---Where the line leaves the apparent horizon around its centre. This search is apart from sim:horizon's, so that
---keeping a history changes no result.
---@param sim ylem.Simulation
---@param line ylem.History
---@return number?
local function horizon_on(sim, line)
  local surface = sim.grid.symmetry ~= "planar"
    and Search.new(sim, DEGREE):around(landmarks.snapped(refinement.grid(sim), line.centre))
  if not surface then return nil end
  local centre = surface.centre
  for _, image in ipairs(landmarks.images(sim.grid, centre, 0)) do
    local is_nearer = sim.grid:separation(image.centre, line.centre) < sim.grid:separation(centre, line.centre)
    if is_nearer then
      centre, surface.signs = image.centre, image.signs
    end
  end
  local function is_inside(r)
    local distance, step = sim.grid:separation(centre, point_at(line, r))
    for axis, sign in ipairs(surface.signs or {}) do step[axis] = sign * step[axis] end
    local theta, phi = math.atan2(math.sqrt(step[1] ^ 2 + step[2] ^ 2), step[3]), math.atan2(step[2], step[1])
    return distance < core.surface_radius(surface, theta, phi)
  end
  return is_inside(0) and bisect(is_inside, math.min(2 * surface.max_radius, sim.grid.length[line.axis] / 2)) or nil
end

---@param axis integer
---@param sign integer 1 for outgoing light, and -1 for ingoing
---@return ylem.Formula
local function light_speed(axis, sign)
  return function(u) return sign * u.alpha * u.W * math.sqrt(u.gamma_inverse[axis][axis]) - u.beta[axis] end
end

---@param sim ylem.Simulation
---@param line ylem.History
---@param options table
---@return ylem.Sample
local function take_sample(sim, line, options)
  local points = {}
  for index, r in ipairs(line.r) do
    points[3 * index - 2], points[3 * index - 1], points[3 * index] = unpack(point_at(line, r))
  end
  return {
    t = sim.t,
    values = probe.sample(sim, options.field, points),
    outgoing = probe.sample(sim, light_speed(line.axis, 1), points),
    ingoing = probe.sample(sim, light_speed(line.axis, -1), points),
    horizon = options.horizon and horizon_on(sim, line) or nil,
  }
end

---Keeps every sample whose number is a multiple of the stride, and the newest.
---@param line ylem.History
---@param sample ylem.Sample
local function append(line, sample)
  local last, kept = line.samples[#line.samples], {}
  sample.number = last and last.number + (last.t < sample.t and 1 or 0) or 0
  if #line.samples >= MOST_SAMPLES then line.stride = 2 * line.stride end
  for _, earlier in ipairs(line.samples) do
    if earlier.number % line.stride == 0 and earlier.t < sample.t then kept[#kept + 1] = earlier end
  end
  kept[#kept + 1] = sample
  line.samples = kept
end

---@param sim ylem.Simulation
---@param options table
---@return ylem.History
local function continued(sim, options)
  local all, centre, axis, radius = own(sim), line_of(sim, options)
  local line = all[options.name]
    or { centre = centre, axis = axis, r = radii(sim.grid, axis, centre[axis], radius), samples = {}, stride = 1 }
  if line.axis ~= axis or line.r[#line.r] ~= radius or sim.grid:separation(line.centre, centre) > 0 then
    check.fail("the history '%s' was begun along another line; give this one another name", options.name)
  end
  all[options.name] = line
  return line
end

---Which hook has each name, for each simulation. A resumed script makes its hooks again, so these are not state.
local claims = setmetatable({}, { __mode = "k" })

---@param given { field: ylem.Formula, name?: string, centre?: number[], along?: string, radius?: number, horizon?: boolean }
---@return fun(sim: ylem.Simulation)
function history.hook(given)
  local options = check.options("ylem.plot.history", given, {
    field = { record.kind, required = true },
    name = { check.string },
    centre = { check.point },
    along = { check.choice("x", "y", "z"), default = "x" },
    radius = { check.positive },
    horizon = { check.boolean, default = true },
  })
  options.name = options.name or type(options.field) == "string" and options.field or "formula"
  local token = {} -- not the options, whose formula may keep the simulation alive
  local function attach(sim)
    claims[sim] = claims[sim] or {}
    if claims[sim][options.name] == token then return end
    if claims[sim][options.name] then
      check.fail("there is a history '%s' already; give this one another name", options.name)
    end
    line_of(sim, options)
    record.scalar(gauge.setting(sim), "ylem.plot.history: the field", options.field)
    claims[sim][options.name] = token
  end
  return hooks.shipped({ label = "ylem.plot.history", attach = attach }, function(sim)
    local line = continued(sim, options)
    append(line, take_sample(sim, line, options))
  end)
end

---@param sim ylem.Simulation
---@param name? string may be left out if there is only one
---@return ylem.History, string name
function history.find(sim, name)
  local names = text.keys(own(sim))
  if #names == 0 then check.fail "there is no history to draw; before the run, add a hook from ylem.plot.history" end
  if not name and #names > 1 then check.fail("give the name of a history: %s", table.concat(names, ", ")) end
  name = name or names[1]
  return own(sim)[name] or check.fail("there is no history '%s'; %s", name, text.suggest(name, names)), name
end

return history
