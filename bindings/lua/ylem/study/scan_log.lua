-- scan.jsonl: a line that says which scan this is, and then one for each point as it finishes. Resuming reads it.
local Folder = require "ylem.output.folder"
local check = require "ylem.util.check"
local data = require "ylem.util.data"
local files = require "ylem.util.files"
local json = require "ylem.util.json"
local points = require "ylem.study.scan_points"
local process = require "ylem.util.process"
local report = require "ylem.study.report"
local text = require "ylem.util.text"

---@class ylem.ScanLog
---@field report ylem.Report
---@field heading table
---@field finished table<string, ylem.Outcome> by the point's key
---@field is_resumed boolean
local Log = {}
Log.__index = Log

local FILE, FORMAT = "scan.jsonl", "ylem scan log"

---@param value table
---@return string
local function line(value) return json.encoded(value).source .. "\n" end

---A line that a kill has torn is passed over.
---@param output string
---@return { heading: table, entries: table[] }?
local function read(output)
  local path, entries = output .. "/" .. FILE, {}
  if not Folder.holds_run(output) or not files.inspect(path) then return nil end
  for written in files.read(path):gmatch "([^\n]*)\n?" do
    local entry = json.decode(written)
    entries[#entries + 1] = type(entry) == "table" and entry or nil
  end
  local heading = table.remove(entries, 1)
  if not heading or heading.format ~= FORMAT or heading.format_version ~= 1 then
    check.fail("%s is damaged, or is of a later ylem; pass --overwrite to replace it", path)
  end
  return { heading = heading, entries = entries }
end

---The scan that the folder holds, if this one is to go on with it.
---@param options ylem.ScanOptions
---@param heading table
---@return { heading: table, entries: table[] }?
local function to_resume(options, heading)
  local output = options.output
  if process.overwrite or Folder.redirect or Folder.was_opened(output) then return nil end
  if Folder.read_manifest(output).replaced then return nil end
  if process.resume then return read(output) end
  if options.overwrite or not process.script or files.inspect(output .. "/scan.json") then return nil end
  local earlier = read(output)
  for _, name in ipairs { "script", "parameters", "over" } do
    if not earlier or not data.equal({ earlier.heading[name] }, { heading[name] }) then return nil end
  end
  return earlier
end

---Refuses a scan over other names, and notes other parameters.
---@param output string
---@param heading table
---@param before table the earlier scan's
local function carry_over(output, heading, before)
  local ours, theirs = table.concat(text.keys(heading.over), ", "), table.concat(text.keys(before.over), ", ")
  if ours ~= theirs then
    check.fail("%s holds a scan over %s, not over %s; pass --overwrite to replace it", output, theirs, ours)
  end
  heading.earlier_parameters = before.earlier_parameters
  if data.equal(before.parameters, heading.parameters) then return end
  heading.earlier_parameters = { before.parameters, unpack(before.earlier_parameters or {}) }
  process.warn("the finished points in %s were computed with other parameters, and are kept", output)
end

---@param options ylem.ScanOptions
local function refuse_other_run(options)
  local output = options.output
  if options.overwrite or not process.resume or not Folder.holds_run(output) then return end
  for _, name in ipairs(Folder.listed(output)) do
    if name ~= FILE and not Folder.was_opened(output) then
      check.fail("%s holds no scan to resume, but another run; pass --overwrite to replace it", output)
    end
  end
end

---Claims the folder, and takes over the finished points of a scan that is resumed.
---@param options ylem.ScanOptions
---@return ylem.ScanLog
function Log.open(options)
  local heading = { format = FORMAT, format_version = 1, over = options.over, parameters = process.parameters }
  heading.script = process.script and process.script.source
  local earlier = to_resume(options, heading)
  if earlier then
    carry_over(options.output, heading, earlier.heading)
  else
    refuse_other_run(options)
  end
  local log = { heading = heading, finished = {}, is_resumed = earlier ~= nil }
  log.report = report.open(options.output, options.overwrite, earlier and { FILE })
  local lines = { line(heading) }
  for _, entry in ipairs(earlier and earlier.entries or {}) do
    if type(entry.point) == "table" and (type(entry.results) == "table" or entry.error) then
      log.finished[points.key(entry.point)] = { value = entry.results, failure = entry.error }
      lines[#lines + 1] = line(entry)
    end
  end
  log.report:write(FILE, table.concat(lines))
  return setmetatable(log, Log)
end

---A point whose process died is left out, so that a resumed scan tries it again.
---@param point ylem.Point
---@param outcome ylem.Outcome
function Log:add(point, outcome)
  if outcome.is_lost or process.check then return end
  local path = self.report:path(FILE)
  files.append(path, line { point = point, results = outcome.value, error = outcome.failure })
  files.sync(path)
end

return Log
