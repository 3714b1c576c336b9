-- The output folder of a study: its results as JSON and CSV, and its pictures.
local Folder = require "ylem.output.folder"
local check = require "ylem.util.check"
local csv = require "ylem.util.csv"
local files = require "ylem.util.files"
local json = require "ylem.util.json"
local process = require "ylem.util.process"

local report = {}

---Under --check it writes nothing. Names are given whole, as in "scan.csv".
---@class ylem.Report
---@field folder ylem.Folder
local Report = {}
Report.__index = Report

---Claims a folder, before any work.
---@param output string
---@param overwrite? boolean
---@param kept? string[] files of an earlier study there, which this one goes on with
---@return ylem.Report
function report.open(output, overwrite, kept)
  local may_overwrite = overwrite or kept ~= nil
  Folder.check(output, may_overwrite)
  local folder = Folder.open(output, may_overwrite, kept)
  if folder.is_waiting and not process.check then
    check.fail("the folder %s holds a simulation, not a study; choose another output", output)
  end
  return setmetatable({ folder = folder }, Report)
end

---Claims a file, and returns its path.
---@param name string
---@return string
function Report:path(name) return process.check and self.folder:file(name) or self.folder:claim(name, true) end

---@param name string
---@param contents string
function Report:write(name, contents)
  if not process.check then files.write(self:path(name), contents) end
end

---The format of "scan.json" is "ylem scan", unless the value names another.
---@param name string
---@param value table<string, any>
function Report:json(name, value)
  local whole = { format = "ylem " .. name:gsub("%.json$", ""), format_version = 1 }
  for key, item in pairs(value) do whole[key] = item end
  self:write(name, json.encode(whole) .. "\n")
end

---@param name string
---@param columns string[]
---@param rows table<string, number|string|boolean>[] a missing value leaves its cell empty
function Report:csv(name, columns, rows)
  local lines = {}
  for index = 0, #rows do
    local cells = {}
    for place, column in ipairs(columns) do cells[place] = csv.cell(index == 0 and column or rows[index][column]) end
    lines[index + 1] = table.concat(cells, ",") .. "\n"
  end
  self:write(name, table.concat(lines))
end

return report
