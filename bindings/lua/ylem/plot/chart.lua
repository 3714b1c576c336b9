-- The two kinds of chart, curves and colour maps: their options, and their gnuplot commands.
local check = require "ylem.util.check"
local image = require "ylem.plot.image"
local quote = require("ylem.plot.gnuplot").quote
local ticks = require "ylem.plot.ticks"

local chart = {}

---@class ylem.Axes
---@field title? string
---@field xlabel string
---@field ylabel string
---@field xrange? number[]
---@field yrange? number[]
---@field has_log_y? boolean whether y and yrange are decimal logarithms, to be marked with what they stand for

---@class ylem.Curve
---@field x number[]
---@field y number[]
---@field error? number[] half the length of each point's bar
---@field label? string
---@field style string
---@field colour? string
---@field width number

---@class ylem.Lines: ylem.Axes
---@field curves ylem.Curve[]
---@field log? "x"|"y"|"xy"
---@field legend string

---@class ylem.Map: ylem.Axes
---@field data { x: number[], y: number[], values: number[][] }
---@field label? string of the colour bar
---@field range number[]
---@field curves? ylem.Curve[] drawn over it
---@field has_log_values? boolean as has_log_y, for the values and their range
---@field fills_page? boolean or else x and y are to the same scale
---@field pixels? integer along each side

local PIXELS, LEVELS = 200, 1000
-- Okabe and Ito's colours, which stay apart for colour-blind readers.
local COLOURS = { "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999" }
local STYLES = { line = "lines", dashed = "lines dashtype (8, 5)", points = "points pointtype 7" }

local NUMBERS = check.list(check.kind("a number", function(v) return type(v) == "number" end))
local COLOUR = check.kind('like "#0072b2"', function(v) return type(v) == "string" and v:find "^#%x%x%x%x%x%x$" end)
local ERROR = check.kind(
  "a number that is not negative",
  function(v) return type(v) == "number" and (v >= 0 or v ~= v) end
)
local CURVE = {
  x = { NUMBERS, required = true },
  y = { NUMBERS, required = true },
  error = { check.list(ERROR) },
  label = { check.string },
  style = { check.choice("line", "dashed", "points"), default = "line" },
  colour = { COLOUR },
  width = { check.positive, default = 1 },
}

---@param along any
---@return boolean
local function is_axis(along)
  if not check.list(check.number).accepts(along) or #along < 2 then return false end
  for index = 2, #along do
    if along[index] <= along[index - 1] then return false end
  end
  return true
end

local DATA = check.kind("a table like sim:slice's, with rising x and y, and values[j][i]", function(v)
  if type(v) ~= "table" or not is_axis(rawget(v, "x")) or not is_axis(rawget(v, "y")) then return false end
  local row = check.kind("", function(values) return NUMBERS.accepts(values) and #values == #v.x end)
  return check.list(row, #v.y).accepts(v.values)
end)

---@param own ylem.Schema
---@param extra? ylem.Schema
---@return ylem.Schema
local function with_axes(own, extra)
  own.title, own.xrange, own.yrange = { check.string }, { check.range }, { check.range }
  own.xlabel, own.ylabel = { check.string, default = "x" }, { check.string, default = "y" }
  for name, rule in pairs(extra or {}) do own[name] = rule end
  return own
end

---Whether any point can be drawn. gnuplot finds no ranges for a chart without one, and gives up the page.
---@param lines ylem.Lines
---@return boolean
local function has_point(lines)
  local function fits(axis, value)
    local range = lines[axis .. "range"] or { -math.huge, math.huge }
    local is_positive_enough = value > 0 or not (lines.log or ""):find(axis)
    return check.is_finite(value) and is_positive_enough and value >= range[1] and value <= range[2]
  end
  for _, curve in ipairs(lines.curves) do
    for index, x in ipairs(curve.x) do
      if fits("x", x) and fits("y", curve.y[index]) then return true end
    end
  end
  return false
end

---@param what string
---@param given any
---@param extra? ylem.Schema
---@return ylem.Lines
function chart.lines(what, given, extra)
  local schema = {
    curves = { check.list(check.table), required = true },
    log = { check.choice("x", "y", "xy") },
    legend = { check.choice("top right", "top left", "bottom right", "bottom left"), default = "top right" },
  }
  local lines, curves = check.options(what, given, with_axes(schema, extra)), {}
  for index, curve in ipairs(lines.curves) do
    curves[index] = check.options(("%s: curve %d"):format(what, index), curve, CURVE)
    if #curve.x ~= #curve.y then
      check.fail("%s: curve %d has %d x and %d y values", what, index, #curve.x, #curve.y)
    end
    if curve.error and #curve.error ~= #curve.y then
      check.fail("%s: curve %d has %d errors for %d values", what, index, #curve.error, #curve.y)
    end
  end
  if #curves == 0 then check.fail("%s needs at least one curve", what) end
  lines.curves = curves
  if not has_point(lines) then
    lines.xrange, lines.yrange = lines.xrange or { 1, 10 }, lines.yrange or { 1, 10 }
    lines.title = (lines.title and lines.title .. ": " or "") .. "no point to draw"
  end
  return lines
end

---@param what string
---@param data table
---@return ylem.Curve[]
local function outlines_of(what, data)
  local curves = {}
  for index, outline in ipairs(check.value(what .. ": data.boxes", data.boxes or {}, check.list(check.table))) do
    curves[index] =
      check.options(what .. ": a box", { x = outline.x, y = outline.y, colour = "#ffffff", width = 0.6 }, CURVE)
  end
  return curves
end

---@param what string
---@param given any
---@param extra? ylem.Schema
---@return ylem.Map
function chart.map(what, given, extra)
  local schema =
    { data = { DATA, required = true }, label = { check.string }, range = { check.range }, boxes = { check.boolean } }
  local map = check.options(what, given, with_axes(schema, extra))
  map.curves = map.boxes and outlines_of(what, map.data) or nil
  local x, y = map.data.x, map.data.y
  map.xrange, map.yrange = map.xrange or { x[1], x[#x] }, map.yrange or { y[1], y[#y] }
  map.range = map.range or image.extent(map.data.values)
  return map
end

---@param value number
---@return string
local function number(value) return check.is_finite(value) and ("%.15g"):format(value) or "NaN" end

---@param range? number[]
---@return string
local function interval(range) return range and ("[%s:%s]"):format(number(range[1]), number(range[2])) or "[*:*]" end

---@param add fun(format: string, ...: any)
---@param axes ylem.Axes
local function write_axes(add, axes)
  add("set title %s noenhanced offset 0, -0.5", quote(axes.title or ""))
  add("set xlabel %s noenhanced\nset xrange %s", quote(axes.xlabel), interval(axes.xrange))
  add("set ylabel %s noenhanced\nset yrange %s", quote(axes.ylabel), interval(axes.yrange))
  add "unset logscale\nunset format\nset size noratio\nunset colorbox\nset tics in scale 0.7"
  add "set xtics autofreq\nset ytics autofreq"
  if axes.has_log_y then add("set ytics %s", ticks.logarithmic(axes.yrange)) end
end

---One item of a plot command, and its rows of data.
---@alias ylem.Layer { columns?: string, style: string, label?: string, rows: string[] }

---@param curve ylem.Curve
---@param pen string
---@param is_text boolean
---@return ylem.Layer
local function curve_layer(curve, pen, is_text)
  local style, rows = STYLES[curve.style] .. pen, {}
  if curve.style == "points" then style = ("%s pointsize %g"):format(style, 0.5 * math.min(curve.width, 20)) end
  if is_text then style = curve.style == "points" and "points" or "lines" end
  for index, x in ipairs(curve.x) do rows[index] = number(x) .. " " .. number(curve.y[index]) end
  return { style = style, label = curve.label, rows = rows }
end

---@param curve ylem.Curve
---@param pen string
---@return ylem.Layer? bars nil if no error is finite
local function error_layer(curve, pen)
  local rows = {}
  for index, size in ipairs(curve.error or {}) do
    local row = ("%s %s %s"):format(number(curve.x[index]), number(curve.y[index]), number(size))
    if not row:find "NaN" then rows[#rows + 1] = row end
  end
  return rows[1] and { style = "yerrorbars pointtype -1" .. pen, rows = rows }
end

---@param layers ylem.Layer[] to append to
---@param curves ylem.Curve[]
---@param is_text boolean
---@return ylem.Layer[]
local function with_curves(layers, curves, is_text)
  for index, curve in ipairs(curves) do
    local colour = curve.colour or COLOURS[(index - 1) % #COLOURS + 1]
    local pen = (' linewidth %g linecolor rgb "%s"'):format(1.6 * math.min(curve.width, 20), colour)
    layers[#layers + 1] = error_layer(curve, pen)
    layers[#layers + 1] = curve_layer(curve, pen, is_text)
  end
  return layers
end

---@param add fun(format: string, ...: any)
---@param layers ylem.Layer[]
local function write_layers(add, layers)
  local parts = {}
  for index, layer in ipairs(layers) do
    add("$layer%d << END\n%s\nEND", index, table.concat(layer.rows, "\n"))
    parts[index] = ("$layer%d %s with %s title %s noenhanced"):format(
      index,
      layer.columns or "",
      layer.style,
      quote(layer.label or "")
    )
  end
  add("plot %s", table.concat(parts, ", "))
end

---@param add fun(format: string, ...: any)
---@param lines ylem.Lines
---@param is_text boolean
local function write_lines(add, lines, is_text)
  for axis in (lines.log or ""):gmatch "." do
    add('set logscale %s\nset format %s "%s"', axis, axis, is_text and "%g" or "10^{%L}")
  end
  add("set key %s samplen 2\nset pointintervalbox 0", lines.legend)
  write_layers(add, with_curves({}, lines.curves, is_text))
end

---@param first number
---@param step number
---@param column integer
---@return string
local function affine(first, step, column) return ("(%.16e + %.16e * $%d)"):format(first, step, column) end

---The values go as whole levels of colour, which keeps the commands for an animation short.
---@param map ylem.Map
---@return ylem.Layer
local function image_layer(map)
  local rows, count, low, high = {}, map.pixels or PIXELS, unpack(map.range)
  for j, row in ipairs(image.pixels(map, count, count)) do
    for i, value in ipairs(row) do
      local level = math.max(0, math.min((value - low) / (high - low), 1))
      row[i] = value == value and ("%d"):format(LEVELS * level + 0.5) or "NaN"
    end
    rows[j] = table.concat(row, " ")
  end
  local function place(range, column)
    return affine(image.position(range, 1, count), (range[2] - range[1]) / count, column)
  end
  local value = affine(low, (high - low) / LEVELS, 3)
  local columns = ("matrix using %s:%s:%s"):format(place(map.xrange, 1), place(map.yrange, 2), value)
  return { columns = columns, style = "image", rows = rows }
end

---@param add fun(format: string, ...: any)
---@param map ylem.Map
local function write_map(add, map)
  local stops = {}
  for index, colour in ipairs(image.COLOURS) do stops[index] = ('%d "#%06x"'):format(index, colour) end
  add("set palette defined (%s)\nset cbrange %s", table.concat(stops, ", "), interval(map.range))
  local label = map.label or ""
  add("set colorbox\nset cblabel %s noenhanced %s", quote(label), #label > 3 and "rotate by 90" or "norotate")
  add("set %s\nset tics out", map.fills_page and "rmargin at screen 0.79" or "size ratio -1")
  add("set xtics %s", ticks.linear(map.xrange))
  if not map.has_log_y then add("set ytics %s", ticks.linear(map.yrange)) end
  add("set cbtics %s", map.has_log_values and ticks.logarithmic(map.range) or "autofreq")
  write_layers(add, with_curves({ image_layer(map) }, map.curves or {}, false))
end

---Appends the commands that draw one chart.
---@param commands string[]
---@param drawing ylem.Lines|ylem.Map
---@param is_text boolean
function chart.write(commands, drawing, is_text)
  local function add(format, ...) commands[#commands + 1] = format:format(...) end
  write_axes(add, drawing)
  if not drawing.data then return write_lines(add, drawing, is_text) end
  write_map(add, drawing)
end

return chart
