-- sim:plot: a field or a formula along a line, or on a plane, in one call.
local check = require "ylem.util.check"
local page = require "ylem.plot.page"
local plot = require "ylem.plot.init"

---@param sim ylem.Simulation
---@param formula ylem.Formula
---@param options? { along?: string, plane?: string, through?: number[], range?: number[], title?: string, file?: string }
---@return string? path
---@return string? reason
return function(sim, formula, options)
  options = check.options("sim:plot", options, {
    along = { check.choice("x", "y", "z") },
    plane = { check.choice("xy", "xz", "yz") },
    through = { check.point },
    range = { check.range },
    boxes = { check.boolean },
    title = { check.string, default = ("t = %.4g"):format(sim.t) },
    file = page.OPTIONS.file,
  })
  if options.along and options.plane then check.fail "sim:plot takes along or plane, not both" end
  if options.boxes and not options.plane then check.fail "sim:plot draws the boxes on a plane; give one" end
  local name, through, range = type(formula) == "string" and formula or "formula", options.through, options.range
  local drawing = { file = options.file, title = options.title }
  if options.plane then
    drawing.data = sim:slice(formula, { plane = options.plane, through = through, range = range, points = 201 })
    drawing.xlabel, drawing.ylabel, drawing.label = options.plane:sub(1, 1), options.plane:sub(2, 2), name
    drawing.boxes = options.boxes
    return plot.map(drawing)
  end
  local line = sim:line(formula, { along = options.along, through = through, range = range })
  drawing.curves, drawing.xlabel, drawing.ylabel = { { x = line.x, y = line.values } }, line.along, name
  drawing.xrange = range
  return plot.lines(drawing)
end
