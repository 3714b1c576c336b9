-- ylem.plot: pictures in PNG, SVG or PDF files, or without a file in the terminal.
local chart = require "ylem.plot.chart"
local check = require "ylem.util.check"
local csv = require "ylem.util.csv"
local page = require "ylem.plot.page"
local text = require "ylem.util.text"

local plot = {
  animation = require "ylem.plot.animation",
  history = require("ylem.plot.history").hook,
  spacetime = require "ylem.plot.spacetime",
}

---@param options ylem.Lines|{ file?: string, size?: number[] }
---@return string? path
---@return string? reason
function plot.lines(options)
  options = chart.lines("ylem.plot.lines", options, page.OPTIONS)
  return page.draw({ options }, options)
end

---@param options ylem.Map|{ file?: string, size?: number[] }
---@return string? path
---@return string? reason
function plot.map(options)
  options = chart.map("ylem.plot.map", options, page.OPTIONS)
  return page.draw({ options }, options)
end

---Columns of a CSV series against t. Takes the options of plot.lines, with `columns` for `curves`.
---@param path string
---@param options? { columns?: string[] }
---@return string? path
---@return string? reason
function plot.series(path, options)
  local columns, names = csv.read_columns(check.value("ylem.plot.series: the path", path, check.path))
  local given = { xlabel = names[1], curves = {} }
  options = options == nil and {} or check.value("ylem.plot.series: the options", options, check.table)
  for key, value in pairs(options) do
    given[key] = key ~= "curves" and value or check.fail "ylem.plot.series takes columns, not curves"
  end
  local wanted =
    check.value("ylem.plot.series: columns", given.columns or { unpack(names, 2) }, check.list(check.string))
  for index, name in ipairs(wanted) do
    if not columns[name] then check.fail("%s has no column '%s'; %s", path, name, text.suggest(name, names)) end
    given.curves[index] = { x = columns[names[1]], y = columns[name], label = #wanted > 1 and name or nil }
  end
  given.columns, given.ylabel = nil, given.ylabel or #wanted == 1 and wanted[1] or "value"
  options = chart.lines("ylem.plot.series", given, page.OPTIONS)
  return page.draw({ options }, options)
end

---Several charts on one page, row by row. Each has the options of plot.lines or of plot.map.
---@param options { charts: table[], columns?: integer, title?: string, file?: string, size?: number[] }
---@return string? path
---@return string? reason
function plot.panels(options)
  options = check.options("ylem.plot.panels", options, {
    charts = { check.list(check.table), required = true },
    columns = { check.integer(1, 12) },
    title = { check.string },
    file = page.OPTIONS.file,
    size = page.OPTIONS.size,
  })
  if #options.charts == 0 then check.fail "ylem.plot.panels needs at least one chart" end
  local drawings = {}
  for index, given in ipairs(options.charts) do
    drawings[index] = (rawget(given, "data") and chart.map or chart.lines)("ylem.plot.panels: chart " .. index, given)
  end
  options.heading = options.title
  return page.draw(drawings, options)
end

return plot
