-- ylem.plot.animation: a GIF of a run's snapshots.
local chart = require "ylem.plot.chart"
local check = require "ylem.util.check"
local frames = require "ylem.plot.frames"
local image = require "ylem.plot.image"
local page = require "ylem.plot.page"
local process = require "ylem.util.process"

local WHAT, DOTS_PER_INCH = "ylem.plot.animation", 120
local GIF = check.kind(
  "a path that ends in .gif",
  function(v) return check.path.accepts(v) and v:lower():find "%.gif$" end
)
local RATE = check.kind(
  "from 0.1 to 50 frames a second",
  function(v) return check.is_finite(v) and v >= 0.1 and v <= 50 end
)
local OPTIONS = {
  file = { GIF, required = true },
  field = { check.string },
  name = { check.string },
  plane = { check.choice("xy", "xz", "yz") },
  line = { check.choice("x", "y", "z") },
  through = { check.point },
  range = { check.range },
  log = { check.boolean },
  label = { check.string },
  xrange = { check.range },
  yrange = { check.range },
  title = { check.string },
  size = { page.OPTIONS.size[1], default = { 6, 4.5 } },
  rate = { RATE, default = 10 },
}

---@param path string
---@param options table
---@return ylem.Frame with logarithms for values, if those are wanted
local function read(path, options)
  local frame = frames.read(path, options)
  if options.yrange and not frame.axes[2] then check.fail("%s: a curve takes range, not yrange", WHAT) end
  for j, row in ipairs(options.log and frame.rows or {}) do frame.rows[j] = image.logarithms(row) end
  return frame
end

---@param axis? { centres: number[] }
---@param index integer
---@param range? number[]
---@return boolean
local function is_shown(axis, index, range)
  return not range or axis.centres[index] >= range[1] and axis.centres[index] <= range[2]
end

---The range of all that is shown. The files are read one at a time, since a long run's need not fit in memory.
---@param paths string[]
---@param options table
---@return number[]
local function common_range(paths, options)
  if options.range then return options.log and image.logarithms(options.range) or options.range end
  local low, high = math.huge, -math.huge
  for _, path in ipairs(paths) do
    local frame = read(path, options)
    for j, row in ipairs(frame.rows) do
      for i, value in ipairs(is_shown(frame.axes[2], j, options.yrange) and row or {}) do
        if check.is_finite(value) and is_shown(frame.axes[1], i, options.xrange) then
          low, high = math.min(low, value), math.max(high, value)
        end
      end
    end
  end
  if low > high then
    check.fail("%s: no cell that is shown has a %s value", WHAT, options.log and "positive" or "finite")
  end
  return image.extent { { low, high } }
end

---@param frame ylem.Frame
---@param range number[]
---@param options table
---@return ylem.Lines|ylem.Map
local function drawing_of(frame, range, options)
  local heading, across, up = { unpack(frame.place) }, frame.axes[1], frame.axes[2]
  if options.title then table.insert(heading, 1, options.title) end
  table.insert(heading, ("t = %#.4g"):format(frame.t))
  local given = { title = table.concat(heading, ",  "), xlabel = across.letter }
  given.xrange = options.xrange or { across.centres[1], across.centres[#across.centres] }
  if up then
    given.data, given.range = { x = across.centres, y = up.centres, values = frame.rows }, range
    given.ylabel, given.yrange, given.label = up.letter, options.yrange, options.label or frame.field
  else
    local margin = options.range and 0 or (range[2] - range[1]) / 25
    given.curves, given.ylabel =
      { { x = across.centres, y = frame.rows[1], width = 1.5 } }, options.label or frame.field
    given.yrange = { range[1] - margin, range[2] + margin }
  end
  local drawing = (up and chart.map or chart.lines)(WHAT, given)
  drawing[up and "has_log_values" or "has_log_y"] = options.log
  return drawing
end

---@param folder string
---@param options table see OPTIONS
---@return string? path
---@return string? reason
return function(folder, options)
  check.value(WHAT .. ": the folder", folder, check.path)
  options = check.options(WHAT, options, OPTIONS)
  if options.plane and options.line then check.fail("%s takes plane or line, not both", WHAT) end
  if options.log and options.range and options.range[1] <= 0 then
    check.fail("%s: with log, range must be positive", WHAT)
  end
  if process.check then return options.file end
  local paths, width, height = frames.paths(folder, options.name), unpack(options.size)
  local terminal = 'set terminal gif animate delay %.0f size %d, %d font "Sans,13"'
  local commands =
    { "set encoding utf8", terminal:format(100 / options.rate, DOTS_PER_INCH * width, DOTS_PER_INCH * height) }
  local range = common_range(paths, options)
  for _, path in ipairs(paths) do chart.write(commands, drawing_of(read(path, options), range, options), false) end
  commands[#commands + 1] = "unset output"
  return page.save(options.file, commands)
end
