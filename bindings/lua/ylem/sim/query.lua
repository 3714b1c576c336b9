-- Reading a simulation: values at points, along lines and on planes, and over the whole box.
local check = require "ylem.util.check"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local gauge = require "ylem.sim.gauge"
local mirror = require "ylem.formula.mirror"
local pieces = require "ylem.grid.pieces"
local record = require "ylem.formula.record"
local refinement = require "ylem.sim.refinement"
local tensor = require "ylem.formula.tensor"

local query = {}

local MOST_POINTS = 2048
local AXIS = { x = 1, y = 2, z = 3 }

---Records a formula that may, if it is a name, be that of a vector or tensor.
---@param sim ylem.Simulation
---@param what string
---@param formula ylem.Formula
---@param finish fun(components: ylem.Value[], rank: integer): ylem.Value[]
---@return ylem.Recorded, integer rank
local function record_any(sim, what, formula, finish)
  check.value(what, formula, record.kind)
  local setting, rank = gauge.setting(sim), 0
  local recorded = record.values(setting, function(u)
    if type(formula) == "string" then rank = tensor.rank(record.evaluate(formula, u, setting)) end
    return finish(record.components(what, rank, formula, u, setting), rank)
  end)
  return recorded, rank
end

---@param sim ylem.Simulation
---@param formula ylem.Formula
---@param x number
---@param y number
---@param z number
---@return number|number[]|number[][]
function query.at(sim, formula, x, y, z)
  local point = { x, y, z }
  for axis = 1, 3 do check.value("sim:at(f, x, y, z): " .. ("xyz"):sub(axis, axis), point[axis], check.number) end
  local recorded, rank = record_any(sim, "sim:at: the formula", formula, function(components) return components end)
  return tensor.nest(rank, check.ok(core.sample(engine.handle(sim), recorded, point)))
end

---@param sim ylem.Simulation
---@param name string
---@param formula ylem.Formula
---@param combine fun(a: ylem.Value, b: ylem.Value): ylem.Value how mirror images count
---@return table
local function summarise(sim, name, formula, combine)
  local recorded = record.scalar(
    gauge.setting(sim),
    ("sim:%s: the formula"):format(name),
    formula,
    function(value) return mirror.combine(value, combine) end
  )
  return check.ok(core.summarise_box(engine.handle(sim), recorded))
end

---In the octant, an extreme may lie in a mirror image of the cell where it was found.
---@param sim ylem.Simulation
---@param formula ylem.Formula
---@param value number
---@param site number[]
---@return number, number[]
local function located(sim, formula, value, site)
  if sim.grid.symmetry ~= "octant" then return value, site end
  local points = {}
  for image = 0, 7 do
    for axis = 1, 3 do points[#points + 1] = site[axis] * (math.floor(image / 2 ^ (axis - 1)) % 2 == 0 and 1 or -1) end
  end
  local values, best =
    check.ok(core.sample(engine.handle(sim), record.scalar(gauge.setting(sim), "the formula", formula), points)), 1
  for image = 2, 8 do
    if math.abs(values[image] - value) < math.abs(values[best] - value) * (1 - 1e-6) then best = image end
  end
  return value, { unpack(points, 3 * best - 2, 3 * best) }
end

---@param sim ylem.Simulation
---@param formula ylem.Formula
---@return number
function query.max(sim, formula) return summarise(sim, "max", formula, math.max).max end

---@param sim ylem.Simulation
---@param formula ylem.Formula
---@return number
function query.min(sim, formula) return summarise(sim, "min", formula, math.min).min end

---@param sim ylem.Simulation
---@param formula ylem.Formula
---@return number value, number[] site
function query.locate_max(sim, formula)
  local summary = summarise(sim, "locate_max", formula, math.max)
  return located(sim, formula, summary.max, summary.max_site)
end

---@param sim ylem.Simulation
---@param formula ylem.Formula
---@return number value, number[] site
function query.locate_min(sim, formula)
  local summary = summarise(sim, "locate_min", formula, math.min)
  return located(sim, formula, summary.min, summary.min_site)
end

---@param sim ylem.Simulation
---@param formula ylem.Formula
---@return number
function query.mean(sim, formula) return summarise(sim, "mean", formula, mirror.average).mean end

---@param sim ylem.Simulation
---@param formula ylem.Formula
---@return number
function query.rms(sim, formula)
  local recorded = record_any(sim, "sim:rms: the formula", formula, function(components, rank)
    local total = 0
    for place, ij in ipairs(tensor.INDICES[rank]) do
      total = total + (rank == 2 and ij[1] ~= ij[2] and 2 or 1) * components[place] ^ 2
    end
    return { mirror.combine(total, mirror.average) }
  end)
  return math.sqrt(check.ok(core.summarise_box(engine.handle(sim), recorded)).mean)
end

local SAMPLING = {
  through = { check.point, default = { 0, 0, 0 } },
  range = { check.range },
  points = { check.integer(2, MOST_POINTS) },
}

---Where to sample along an axis of a cut: at the finest cells' centres, unless evenly spaced points are asked for.
---@param grid ylem.Grid
---@param axis integer
---@param letters string the cut's axes
---@param options { through: number[], range?: number[], points?: integer }
---@return number[]
local function coordinates(grid, axis, letters, options)
  if not options.range and not options.points then
    return pieces.centres_along(grid, axis, letters, options.through, true)
  end
  local low, high = unpack(options.range or { -grid.length[axis] / 2, grid.length[axis] / 2 })
  local count, along = options.points or 201, {}
  for index = 1, count do along[index] = low + (high - low) * (index - 1) / (count - 1) end
  return along
end

---@param sim ylem.Simulation
---@param recorded ylem.Recorded
---@param through number[]
---@param axis integer
---@param along number[]
---@return number[]
local function sample_line(sim, recorded, through, axis, along)
  local points = {}
  for _, position in ipairs(along) do
    for a = 1, 3 do points[#points + 1] = a == axis and position or through[a] end
  end
  return check.ok(core.sample(engine.handle(sim), recorded, points))
end

---@param sim ylem.Simulation
---@param formula ylem.Formula
---@param options? { along?: "x"|"y"|"z", through?: number[], range?: number[], points?: integer }
---@return { x: number[], values: number[], along: string }
function query.line(sim, formula, options)
  options = check.options("sim:line", options, {
    along = { check.choice("x", "y", "z"), default = "x" },
    through = SAMPLING.through,
    range = SAMPLING.range,
    points = SAMPLING.points,
  })
  local recorded, axis = record.scalar(gauge.setting(sim), "sim:line: the formula", formula), AXIS[options.along]
  local x = coordinates(refinement.grid(sim), axis, options.along, options)
  return { x = x, values = sample_line(sim, recorded, options.through, axis, x), along = options.along }
end

---@param sim ylem.Simulation
---@param formula ylem.Formula
---@param options? { plane?: "xy"|"xz"|"yz", through?: number[], range?: number[], points?: integer }
---@return { x: number[], y: number[], values: number[][], plane: string, boxes?: table[] } values[j][i] is at x[i], y[j]
function query.slice(sim, formula, options)
  options = check.options("sim:slice", options, {
    plane = { check.choice("xy", "xz", "yz"), default = "xy" },
    through = SAMPLING.through,
    range = SAMPLING.range,
    points = SAMPLING.points,
  })
  local recorded = record.scalar(gauge.setting(sim), "sim:slice: the formula", formula)
  local across, up = AXIS[options.plane:sub(1, 1)], AXIS[options.plane:sub(2, 2)]
  local grid, values = refinement.grid(sim), {}
  local x, y = coordinates(grid, across, options.plane, options), coordinates(grid, up, options.plane, options)
  if #x * #y > MOST_POINTS ^ 2 then check.fail("sim:slice: %d × %d cells are too many; give `points`", #x, #y) end
  local through = { unpack(options.through) }
  for j, height in ipairs(y) do
    through[up] = height
    values[j] = sample_line(sim, recorded, through, across, x)
  end
  local outlines = grid.extents[1] and pieces.outlines(grid, options.plane, options.through)
  return { x = x, y = y, values = values, plane = options.plane, boxes = outlines }
end

return query
