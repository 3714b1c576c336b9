-- What the gauge bench returns: its rows, their table as text, and the files and pictures.
local check = require "ylem.util.check"
local plot = require "ylem.plot.init"

local findings = {}

---@class ylem.Bench
---@field rows table<string, number|string>[]
---@field problems ylem.BenchCase[]
---@field references table<string, { tau: number[], rho0: number[] }>
local Bench = check.class "the result of ylem.study.gauges"

local MEASURES = {
  "t",
  "reason",
  "tau",
  "horizon_t",
  "horizon_mass",
  "hamiltonian",
  "momentum",
  "error",
  "steps",
  "seconds",
  "message",
}

-- Of the printed table: the key, the heading and the format. Text is set to the left.
local PRINTED = {
  { "gauge", "", "%s" },
  { "t", "lasts to", "%.2f" },
  { "reason", "ends by", "%s" },
  { "tau", "tau", "%.3f" },
  { "horizon_t", "horizon t", "%.2f" },
  { "horizon_mass", "mass", "%.4f" },
  { "hamiltonian", "H", "%.0e" },
  { "momentum", "M", "%.0e" },
  { "error", "error", "%.1e" },
  { "steps", "steps", "%d" },
  { "seconds", "seconds", "%.2f" },
}
local SLICE, LAST_SLICE, MARK = "#0072b2", "#000000", "#d55e00"

---@param cell string
---@return integer characters of UTF-8
local function width_of(cell) return #cell:gsub("[\128-\191]", "") end

---Adds a column to the lines, unless no row has a value for it.
---@param lines string[] the heading's, and each row's
---@param rows table[]
---@param key string
---@param heading string
---@param format string
local function add_column(lines, rows, key, heading, format)
  local cells, width, is_used = { heading }, width_of(heading), false
  for index, row in ipairs(rows) do
    cells[index + 1] = row[key] and format:format(row[key]) or ""
    width, is_used = math.max(width, width_of(cells[index + 1])), is_used or row[key] ~= nil
  end
  for index, cell in ipairs(is_used and cells or {}) do
    local padding = (" "):rep(width - width_of(cell))
    lines[index] = (lines[index] and lines[index] .. "  " or "")
      .. (format == "%s" and cell .. padding or padding .. cell)
  end
end

---@param rows table[] of one problem
---@return string
local function tabulate(rows)
  local lines = {}
  for place, column in ipairs(PRINTED) do
    add_column(lines, rows, column[1], place == 1 and rows[1].problem:upper() or column[2], column[3])
  end
  for _, row in ipairs(rows) do
    if row.message then
      table.insert(lines, ("  %s: %s"):format(row.gauge, row.message:match "^(.-)%. " or row.message))
    end
  end
  return (table.concat(lines, "\n"):gsub(" +\n", "\n"):gsub(" +$", ""))
end

---@return string
function Bench:__tostring()
  local tables, rows = {}, {}
  for index, row in ipairs(self.rows) do
    table.insert(rows, row)
    if (self.rows[index + 1] or {}).problem ~= row.problem then
      tables[#tables + 1], rows = tabulate(rows), {}
    end
  end
  return table.concat(tables, "\n\n")
end

---@param trial ylem.BenchTrial
---@return table
local function row_of(trial)
  local gauge = trial.gauge
  local row = { problem = trial.case.name, gauge = gauge.name, slicing = gauge.slicing_name, shift = gauge.shift_name }
  for _, key in ipairs(MEASURES) do row[key] = trial.log[key] end
  return row
end

---@param trial ylem.BenchTrial
---@return ylem.Lines
local function chart_of(trial)
  local problem, log, curves = trial.problem, trial.log, {}
  local function add(curve, colour, width)
    table.insert(curves, { x = curve.x, y = curve.y, colour = colour, width = width })
  end
  for _, slice in ipairs(log.slices or {}) do add(slice, SLICE, 0.6) end
  add(log.last_slice or { x = {}, y = {} }, LAST_SLICE, 1)
  local marks = problem.exact_marks and problem.exact_marks(trial.case) or log.marks
  if marks and marks.x[1] then add(marks, MARK, 1.5) end
  local chart = { curves = curves, xlabel = problem.xlabel, ylabel = problem.ylabel }
  chart.title = ("%s\n%s"):format(
    trial.gauge.name,
    log.t and ("to t = %.3g (%s)"):format(log.t, log.reason) or log.reason
  )
  chart.xrange, chart.yrange = problem.window(trial.case)
  return chart
end

---A picture for each problem, with a panel for each gauge.
---@param trials ylem.BenchTrial[]
---@param files ylem.Report
local function draw(trials, files)
  local charts = {}
  for index, trial in ipairs(trials) do
    table.insert(charts, chart_of(trial))
    if (trials[index + 1] or {}).case ~= trial.case then
      local name, marks = trial.case.name, trial.problem.marks
      local title = ("%s: slices, with the last in black%s"):format(name, marks and " and " .. marks .. " in red" or "")
      plot.panels { charts = charts, title = title, file = files:path(name .. ".png") }
      charts = {}
    end
  end
end

---@param trials ylem.BenchTrial[] those of one problem together
---@param cases ylem.BenchCase[]
---@param references table<string, table>
---@param files? ylem.Report
---@return ylem.Bench
function findings.gather(trials, cases, references, files)
  local bench = setmetatable({ rows = {}, problems = cases, references = references }, Bench)
  for index, trial in ipairs(trials) do bench.rows[index] = row_of(trial) end
  if not files then return bench end
  files:csv("gauges.csv", { "problem", "slicing", "shift", unpack(MEASURES) }, bench.rows)
  files:json("gauges.json", bench)
  draw(trials, files)
  return bench
end

return findings
