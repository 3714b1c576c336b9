-- ylem.plot.spacetime: a history over radius and time, with light rays and the apparent horizon.
local calls = require "ylem.sim.calls"
local chart = require "ylem.plot.chart"
local check = require "ylem.util.check"
local history = require "ylem.plot.history"
local image = require "ylem.plot.image"
local page = require "ylem.plot.page"
local process = require "ylem.util.process"
local rays = require "ylem.plot.rays"
local state = require "ylem.sim.state"

local WHAT, PIXELS = "ylem.plot.spacetime", 400
local SHADOW = "#b8000000" -- translucent black, so that white shows on yellow
local PENS = {
  outgoing = { style = "line", colour = "#ffffff", width = 0.7 },
  ingoing = { style = "dashed", colour = "#ffffff", width = 0.6 },
  horizon = { style = "line", colour = "#ff3b1f", width = 1.8 },
}
local OPTIONS = {
  name = { check.string },
  log_time = { check.boolean },
  log_colour = { check.boolean },
  rays = { check.integer(0, 100), default = 8 },
  range = { check.range },
  xrange = { check.range },
  yrange = { check.range },
  title = { check.string },
  label = { check.string },
  xlabel = { check.string, default = "coordinate radius r" },
  ylabel = { check.string, default = "time t" },
  file = page.OPTIONS.file,
  size = page.OPTIONS.size,
}

---@param values? number[]
---@param is_log? boolean
---@return number[]?
local function scaled(values, is_log) return is_log and values and image.logarithms(values) or values end

---@param line ylem.History
---@param name string
---@param options table
---@return ylem.Map
local function colours_of(line, name, options)
  local times, values = {}, {}
  for _, sample in ipairs(line.samples) do
    if sample.t > 0 or not options.log_time then
      times[#times + 1], values[#values + 1] = sample.t, scaled(sample.values, options.log_colour)
    end
  end
  if #times < 2 then check.fail("%s: the history '%s' has too few samples; run for longer", WHAT, name) end
  local map = chart.map(WHAT, {
    data = { x = line.r, y = scaled(times, options.log_time), values = values },
    range = scaled(options.range, options.log_colour),
    xrange = options.xrange,
    yrange = scaled(options.yrange, options.log_time),
    title = options.title,
    label = options.label or name,
    xlabel = options.xlabel,
    ylabel = options.ylabel,
  })
  map.has_log_y, map.has_log_values, map.fills_page, map.pixels = options.log_time, options.log_colour, true, PIXELS
  return map
end

---Adds a curve of one kind, in pieces that a NaN keeps apart.
---@param map ylem.Map
---@param kind string
---@param pieces { t: number[], r: number[] }[]
local function overlay(map, kind, pieces)
  local x, times, pen = {}, {}, PENS[kind]
  for _, piece in ipairs(pieces) do
    for index = 1, #piece.t + 1 do x[#x + 1], times[#times + 1] = piece.r[index] or 0 / 0, piece.t[index] or 0 / 0 end
  end
  if #x == 0 then return end
  local curve = { x = x, y = scaled(times, map.has_log_y), style = pen.style, colour = pen.colour, width = pen.width }
  table.insert(map.curves, { x = x, y = curve.y, style = "line", colour = SHADOW, width = pen.width + 0.7 })
  table.insert(map.curves, curve)
end

---Rays that start evenly along the bottom of the picture, and along the side by which they enter it.
---@param line ylem.History
---@param map ylem.Map
---@param kind "outgoing"|"ingoing"
---@param count integer
---@return { t: number[], r: number[] }[]
local function fan(line, map, kind, count)
  local found, times = {}, map.data.y
  local left, right = math.max(map.xrange[1], 0), math.min(map.xrange[2], line.r[#line.r])
  local first, last = math.max(map.yrange[1], times[1]), math.min(map.yrange[2], times[#times])
  local function start(y, r) found[#found + 1] = rays.trace(line, kind, map.has_log_y and 10 ^ y or y, r) end
  for index = 0, left < right and first < last and count - 1 or -1 do
    start(first + (last - first) * index / count, kind == "outgoing" and left or right)
    if index > 0 then start(first, left + (right - left) * index / count) end
  end
  return found
end

---@param line ylem.History
---@return { t: number[], r: number[] }[] the stretches in which a horizon was found
local function horizons(line)
  local pieces, piece = {}, nil
  for _, sample in ipairs(line.samples) do
    if sample.horizon and not piece then pieces[#pieces + 1] = { t = {}, r = {} } end
    piece = sample.horizon and pieces[#pieces]
    if piece then
      piece.t[#piece.t + 1], piece.r[#piece.r + 1] = sample.t, sample.horizon
    end
  end
  return pieces
end

---@param sim ylem.Simulation
---@param options table
---@return string? path
---@return string? reason
local function draw(sim, options)
  local line, name = history.find(sim, options.name)
  local map = colours_of(line, name, options)
  map.curves = {}
  for _, kind in ipairs { "ingoing", "outgoing" } do overlay(map, kind, fan(line, map, kind, options.rays)) end
  overlay(map, "horizon", horizons(line))
  -- A run that stops at its first horizon has only one point of it.
  local last = line.samples[#line.samples]
  if last.horizon then
    local y = scaled({ last.t }, options.log_time)
    table.insert(
      map.curves,
      { x = { last.horizon }, y = y, style = "points", colour = PENS.horizon.colour, width = 1.6 }
    )
  end
  return page.draw({ map }, options)
end

---@param sim ylem.Simulation
---@param options? table see OPTIONS
---@return string? path
---@return string? reason
return function(sim, options)
  check.value(WHAT .. ": the first argument", sim, check.kind("a simulation", state.is_simulation))
  options = check.options(WHAT, options, OPTIONS)
  for switch, range in pairs { log_time = "yrange", log_colour = "range" } do
    if options[switch] and options[range] and options[range][1] <= 0 then
      check.fail("%s: with %s, %s must be positive", WHAT, switch, range)
    end
  end
  if process.check then return options.file end
  return calls.make(sim, WHAT, { call = draw, is_loose = true }, options)
end
