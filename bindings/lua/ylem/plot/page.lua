-- Laying charts out on a page, in a file or in the terminal.
local chart = require "ylem.plot.chart"
local check = require "ylem.util.check"
local core = require "ylem.core"
local files = require "ylem.util.files"
local gnuplot = require "ylem.plot.gnuplot"
local image = require "ylem.plot.image"
local process = require "ylem.util.process"

local page = {}

---gnuplot's terminal for each kind of file, from the size in inches.
---@type table<string, fun(width: number, height: number): string>
local TERMINALS = {
  png = function(w, h) return ('pngcairo size %d, %d font "Sans,10" fontscale 1.5 lw 1.4'):format(150 * w, 150 * h) end,
  svg = function(w, h) return ('svg size %d, %d font "Sans,12" background "white"'):format(90 * w, 90 * h) end,
  pdf = function(w, h) return ('pdfcairo size %g, %g font "Sans,13"'):format(w, h) end,
}

---@param path any
---@return function?
local function terminal_for(path) return check.path.accepts(path) and TERMINALS[path:lower():match "%.(%a+)$"] end

local INCHES = check.kind("from 1 to 40 inches", function(v) return check.is_finite(v) and v >= 1 and v <= 40 end)

---@type ylem.Schema
page.OPTIONS = {
  file = { check.kind("a path that ends in .png, .svg or .pdf", terminal_for) },
  size = { check.list(INCHES, 2) },
}

---@param drawing ylem.Lines|ylem.Map
---@return boolean? drawn
---@return string? reason
local function show(drawing)
  local columns, rows = core.terminal_size(1)
  local is_coloured = columns ~= nil and not os.getenv "NO_COLOR"
  columns, rows = math.max(40, math.min(columns or 80, 120)), math.max(12, math.min(rows or 26, 34) - 2)
  if drawing.data then
    io.stdout:write(image.as_text(drawing, 2 * math.min(rows - 3, math.floor(columns / 2) - 7), is_coloured))
    return true
  end
  local commands = { "set encoding utf8", ("set terminal dumb nofeed size %d, %d"):format(columns - 1, rows) }
  -- Text cannot be turned on its side, so the y label joins the title.
  drawing.title, drawing.ylabel = drawing.ylabel .. (drawing.title and ", " .. drawing.title or ""), ""
  chart.write(commands, drawing, true)
  return gnuplot.draw(
    commands,
    function(picture) io.stdout:write((picture:gsub("%s+$", ""):gsub("^%s*\n", "")), "\n") end
  )
end

---@param drawings (ylem.Lines|ylem.Map)[]
---@param options { file: string, size?: number[], columns?: integer, heading?: string }
---@return string[]
local function lay_out(drawings, options)
  local columns = options.columns or math.ceil(math.sqrt(#drawings))
  local rows = math.ceil(#drawings / columns)
  local size = options.size or #drawings == 1 and { 6, 4.2 } or { 4.4 * columns, 3.2 * rows }
  local commands = {
    "set encoding utf8",
    "set terminal " .. terminal_for(options.file)(math.min(size[1], 40), math.min(size[2], 40)),
    ("set multiplot layout %d, %d %s"):format(
      rows,
      columns,
      options.heading and ("title %s noenhanced"):format(gnuplot.quote(options.heading .. "\n ")) or ""
    ),
  }
  for _, drawing in ipairs(drawings) do chart.write(commands, drawing, false) end
  commands[#commands + 1] = "unset multiplot"
  return commands
end

---@param path string
---@param commands string[]
---@return string? path
---@return string? reason
function page.save(path, commands)
  local drawn, reason = gnuplot.draw(commands, function(picture)
    files.make_folder(path:match "^(.+)/" or ".")
    files.write(path, picture)
  end)
  if drawn then return path end
  return nil, reason
end

---Returns the file's path, and nothing for the terminal; or nil and the reason if there is no gnuplot.
---@param drawings (ylem.Lines|ylem.Map)[]
---@param options { file?: string, size?: number[], columns?: integer, heading?: string }
---@return string? path
---@return string? reason
function page.draw(drawings, options)
  if not options.file and (options.size or options.columns) then
    check.fail "size and columns need a file: the terminal shows one chart after another, at its own size"
  end
  if process.check then return options.file end
  if options.file then return page.save(options.file, lay_out(drawings, options)) end
  if options.heading then print(options.heading) end
  for _, drawing in ipairs(drawings) do
    local drawn, reason = show(drawing)
    if not drawn then return nil, reason end
  end
end

return page
