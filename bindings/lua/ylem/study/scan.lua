-- ylem.scan: a function over a grid of parameters, on all cores and ranks.
local Log = require "ylem.study.scan_log"
local check = require "ylem.util.check"
local core = require "ylem.core"
local data = require "ylem.util.data"
local draw = require "ylem.study.scan_picture"
local points = require "ylem.study.scan_points"
local process = require "ylem.util.process"
local text = require "ylem.util.text"
local workers = require "ylem.util.workers"

---@class ylem.ScanOptions
---@field over table<string, ylem.Plain[]>
---@field run fun(point: ylem.Point): table<string, ylem.Plain>
---@field output? string
---@field overwrite? boolean

local OPTIONS = {
  over = { check.table, required = true },
  run = { check.func, required = true },
  output = { check.path },
  overwrite = { check.boolean, default = false },
}
local PLAIN = { number = true, string = true, boolean = true }
local BAR, LONGEST_SILENCE = 20, 60

---@param results any
---@param point ylem.Point
---@return table<string, ylem.Plain>
local function check_results(results, point)
  if type(results) ~= "table" or getmetatable(results) then
    check.fail("ylem.scan: run must return a table, as in { mass = 1.2 }, not %s", text.value(results))
  end
  for name, value in pairs(results) do
    if type(name) ~= "string" then check.fail "ylem.scan: each result needs a name, as in { mass = 1.2 }" end
    if not PLAIN[type(value)] then
      check.fail("ylem.scan: the result '%s' must be a number, a string or a boolean, not %s", name, text.value(value))
    end
    if name == "error" or point[name] ~= nil and point[name] ~= value then
      check.fail("ylem.scan: a result cannot be named '%s', as that column is taken", name)
    end
  end
  return results
end

---The folders of a point's simulations are resumed or replaced as the scan's own is.
---@param options ylem.ScanOptions
---@param point ylem.Point
---@param is_resumed boolean
---@return fun(): table
local function task_for(options, point, is_resumed)
  return function()
    local resume, overwrite, outer = process.resume, process.overwrite, process.point
    process.resume = is_resumed or resume and not options.overwrite
    process.overwrite = not is_resumed and (overwrite or options.overwrite)
    process.point = (outer and outer .. "," or "") .. points.label(point)
    return check.finally(function()
      process.resume, process.overwrite, process.point = resume, overwrite, outer
    end, function() return check_results(options.run(data.copy(point)), point) end)
  end
end

---Shows a bar on a terminal, and in a log plain lines that come ever more rarely.
---@param total integer
---@param before integer the points that had finished already
---@return fun(outcome: ylem.Outcome) count
local function start_progress(total, before)
  local started, width, done, failed, due = core.clock(), core.terminal_size(2), before, 0, 1
  local function show()
    local seconds, parts = core.clock() - started, { ("%d of %d points"):format(done, total) }
    if process.quiet or not width and seconds < due then return end
    parts[#parts + 1] = failed > 0 and ("%d failed"):format(failed) or nil
    if done > before and done < total then
      parts[#parts + 1] = ("about %s left"):format(text.duration(seconds * (total - done) / (done - before)))
    end
    due = seconds + math.min(seconds, LONGEST_SILENCE)
    if not width then return process.inform("scan: %s", table.concat(parts, ", ")) end
    local filled = math.floor(BAR * done / total)
    local bar = ("[%s%s] %s"):format(("#"):rep(filled), ("-"):rep(BAR - filled), table.concat(parts, ", "))
    process.status(bar:sub(1, width - 1))
  end
  show()
  return function(outcome)
    done, failed = done + 1, failed + (outcome.failure and 1 or 0)
    show()
  end
end

---@param options ylem.ScanOptions
---@param all ylem.Point[]
---@param log? ylem.ScanLog
---@return ylem.Outcome[]
local function compute(options, all, log)
  local outcomes, tasks, places = {}, {}, {}
  for index, point in ipairs(all) do
    outcomes[index] = log and log.finished[points.key(point)] or false
    if not outcomes[index] then
      places[#tasks + 1], tasks[#tasks + 1] = index, task_for(options, point, log ~= nil and log.is_resumed)
    end
  end
  if log and log.is_resumed then
    process.inform("resuming the scan: %d of %d points are finished", #all - #tasks, #all)
  end
  local count = start_progress(#all, #all - #tasks)
  workers.map(tasks, function(index, outcome)
    if process.check and outcome.failure then error(outcome.failure, 0) end
    if process.check then process.finish_check() end
    outcomes[places[index]] = outcome
    if log then log:add(all[places[index]], outcome) end
    count(outcome)
  end)
  process.status ""
  return outcomes
end

---@param all ylem.Point[]
---@param outcomes ylem.Outcome[]
---@return table[] rows, string[] results their names
local function tabulate(all, outcomes)
  local rows, is_result = {}, {}
  for index, point in ipairs(all) do
    rows[index] = data.copy(point)
    rows[index].error = outcomes[index].failure
    for name, value in pairs(outcomes[index].value or {}) do
      rows[index][name], is_result[name] = value, point[name] == nil or nil
    end
  end
  return rows, text.keys(is_result)
end

---@param all ylem.Point[]
---@param rows table[]
---@return integer failed
local function summarize(all, rows)
  local failed, first = 0, nil
  for index, row in ipairs(rows) do
    if row.error then
      failed, first = failed + 1, first or index
    end
  end
  if first then
    local place = points.describe(all[first])
    process.warn("scan: %d of %d points failed, the first at %s: %s", failed, #rows, place, rows[first].error)
  else
    process.inform("scan: %d of %d points are finished", #rows, #rows)
  end
  return failed
end

---scan.json comes last, as it marks the scan as finished.
---@param log ylem.ScanLog
---@param rows table[]
---@param results string[]
---@param failed integer
local function write(log, rows, results, failed)
  local heading = log.heading
  local columns = text.keys(heading.over)
  for _, name in ipairs(results) do columns[#columns + 1] = name end
  columns[#columns + 1] = "error"
  log.report:csv("scan.csv", columns, rows)
  local is_drawn, failure = pcall(draw, log.report, heading.over, rows, results)
  if not is_drawn then process.warn("the scan's pictures were not drawn: %s", failure) end
  log.report:json("scan.json", {
    ylem_version = core.version,
    script = process.script and process.script.path,
    parameters = heading.parameters,
    earlier_parameters = heading.earlier_parameters,
    over = heading.over,
    failed = failed,
    rows = rows,
  })
end

---Returns a row for each point: its values, and its results or its `error`.
---@param options ylem.ScanOptions
---@return table<string, ylem.Plain>[]
return function(options)
  options = check.options("ylem.scan", options, OPTIONS)
  if options.overwrite and not options.output then check.fail "ylem.scan: overwrite needs an output folder" end
  local all = points.of(options.over)
  options.over = data.copy(options.over)
  local log = options.output and Log.open(options)
  local rows, results = tabulate(all, compute(options, all, log))
  local failed = summarize(all, rows)
  if log then write(log, rows, results, failed) end
  return rows
end
