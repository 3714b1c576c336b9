-- ylem.refine.follow: a policy that puts boxes where the cells are too coarse, and takes them away again.
local Search = require "ylem.analysis.search"
local boxes = require "ylem.grid.boxes"
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local functions = require "ylem.formula.functions"
local gauge = require "ylem.sim.gauge"
local hooks = require "ylem.sim.hooks"
local landmarks = require "ylem.sim.landmarks"
local mirror = require "ylem.formula.mirror"
local plan = require "ylem.grid.plan"
local process = require "ylem.util.process"
local record = require "ylem.formula.record"
local refinement = require "ylem.sim.refinement"
local state = require "ylem.sim.state"
local tensor = require "ylem.formula.tensor"

local WHO = "ylem.refine.follow"
local TOLERATED = 0.7 -- a box stays until the criterion has fallen to this
local DEGREE = 4
local WHOLE_HOLE, NEAR_HOLE = 1.2, 2 -- in the horizon's radii

-- The last horizons that it saw. Its search is apart from sim:horizon's, which would doubt them on the coarse cells.
local own = state.register_data("follow", function() return { holes = {} } end)

---@param sim ylem.Simulation
---@return table[]
local function find_holes(sim)
  if sim.grid.symmetry == "planar" then return {} end
  local search = Search.new(sim, DEGREE)
  search:everywhere(own(sim).holes)
  local found = search:outermost()
  -- One failed search does not undo a black hole.
  if found[1] then own(sim).holes = found end
  return own(sim).holes
end

---@param grid ylem.Grid
---@param u table
---@return ylem.Value[]
local function widths(grid, u)
  return tensor.build(1, function(i) return u.spacing[grid:leader(i)] end)
end

---A cell's width over the length on which W bends. By the Hamiltonian constraint, any matter makes it bend; but it
---stays smooth across a shock.
---@param grid ylem.Grid
---@param u table
---@return ylem.Value
local function bending(grid, u)
  local h = widths(grid, u)
  local squares = tensor.sum(function(i)
    return tensor.sum(function(j) return (h[i] * h[j] * calculus.d(calculus.d(u.W, i), j)) ^ 2 end)
  end)
  return math.sqrt(math.sqrt(squares) / u.W)
end

---A hole needs cells for its horizon's radius all over that, and no finer ones, though W bends ever more sharply inside.
---@param grid ylem.Grid
---@param holes table[]
---@param resolution number
---@return fun(u: table): ylem.Value
local function usual_criterion(grid, holes, resolution)
  return function(u)
    local value, needed, widest = bending(grid, u), 0, math.max(unpack(widths(grid, u)))
    for _, hole in ipairs(holes) do
      local centre = grid.symmetry == "octant" and landmarks.snapped(grid, hole.centre) or hole.centre
      local distance, enough = math.sqrt(landmarks.distance_squared(grid, u, centre)), widest / hole.min_radius
      value = functions.where(NEAR_HOLE * hole.max_radius - distance, math.min(value, enough), value)
      needed = math.max(needed, functions.where(WHOLE_HOLE * hole.max_radius + widest - distance, enough, 0))
    end
    return resolution * math.max(value, needed)
  end
end

---@param sim ylem.Simulation
---@param criterion ylem.Formula
---@param threshold number
---@param levels integer
---@return ylem.Extent[]
local function tagged(sim, criterion, threshold, levels)
  local function excess(value) return mirror.combine(value, math.max) - threshold end
  local recorded = record.scalar(gauge.setting(sim), WHO .. ": the criterion", criterion, excess)
  local regions, message = core.tag(engine.handle(sim), recorded, levels)
  return regions or check.fail("%s: %s", WHO, message)
end

---@param sim ylem.Simulation
---@param options table
---@return boolean has_changed
local function regrid(sim, options)
  local grid = refinement.grid(sim)
  local criterion = options.criterion or usual_criterion(grid, find_holes(sim), options.resolution or 10)
  local wants = {
    needed = tagged(sim, criterion, 1, options.levels),
    tolerated = tagged(sim, criterion, TOLERATED, options.levels),
    fixed = process.check and {} or boxes.extents(WHO, grid, refinement.requests(sim)),
  }
  return refinement.set_planned(WHO, sim, plan(grid, wants, refinement.planned(sim)))
end

local policies = setmetatable({}, { __mode = "k" })

---@param options { levels: integer, resolution?: number, criterion?: ylem.Formula }
---@return fun(sim: ylem.Simulation)
local function follow(options)
  options = check.options(WHO, options, {
    levels = { check.integer(1, core.max_levels), required = true },
    resolution = { check.positive },
    criterion = { record.kind },
  })
  if options.resolution and options.criterion then check.fail("%s takes a resolution or a criterion, not both", WHO) end
  local policy
  local function attach(sim)
    for _, hook in ipairs(sim.hooks) do
      if policies[hook.action] and hook.action ~= policy then
        check.fail("a simulation takes one %s; remove the other, or join their criteria with math.max", WHO)
      end
    end
    if gauge.in_force(sim).equation and sim.grid.symmetry ~= "spherical" then
      check.fail("%s: an elliptic slicing cannot be solved on boxes of refinement, except on a spherical grid", WHO)
    end
  end
  -- A level shows whether the next is needed only once it is there, so at the start all are made in turn.
  policy = hooks.shipped({ label = WHO, attach = attach }, function(sim)
    for _ = 1, sim.steps == 0 and options.levels or 1 do
      if not regrid(sim, options) then break end
    end
  end)
  policies[policy] = true
  return policy
end

hooks.makers[follow] = WHO

return follow
