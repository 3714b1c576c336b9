-- CSV files (RFC 4180).
local check = require "ylem.util.check"
local files = require "ylem.util.files"
local text = require "ylem.util.text"

local csv = {}

---@param value number|string|boolean|nil
---@return string
function csv.cell(value)
  if type(value) == "number" then return text.number(value) end
  if type(value) ~= "string" then return value == nil and "" or tostring(value) end
  if not value:find '[",\r\n]' and not value:find "^%s" and not value:find "%s$" then return value end
  return '"' .. value:gsub('"', '""') .. '"'
end

---@param source string
---@param at integer
---@return string? cell, string separator, integer next
local function read_cell(source, at)
  if source:sub(at, at) ~= '"' then return source:match("^([^,\r\n]*)\r?([,\n]?)()", at) end
  local stop = at
  repeat
    stop = source:match('^"[^"]*"()', stop)
  until not stop or source:sub(stop, stop) ~= '"'
  if stop then return source:sub(at + 1, stop - 2):gsub('""', '"'), source:match("^\r?([,\n]?)()", stop) end
end

---@param source string
---@param at integer
---@param place string
---@return string[] cells, integer next
local function read_row(source, at, place)
  local cells, cell, separator = {}
  repeat
    cell, separator, at = read_cell(source, at)
    cells[#cells + 1] = cell or check.fail("%s: a quote is not closed", place)
  until separator ~= ","
  return cells, at
end

---@param path string
---@return string[]
function csv.read_names(path) return (read_row(files.read(path), 1, path .. ", row 1")) end

---A file as lists by column name, and the names in order. An empty cell reads as NaN.
---@param path string
---@return table<string, (number|string)[]>, string[]
function csv.read_columns(path)
  local source, at = files.read(path), 1
  local columns, names, line, cells = {}, nil, 0
  while at <= #source do
    line = line + 1
    cells, at = read_row(source, at, ("%s, row %d"):format(path, line))
    names = names or cells
    if #cells ~= #names then check.fail("%s, row %d: %d cells under %d names", path, line, #cells, #names) end
    for index, name in ipairs(names) do
      columns[name] = columns[name] or {}
      if line > 1 then
        columns[name][line - 1] = tonumber(cells[index]) or cells[index] == "" and 0 / 0 or cells[index]
      end
    end
  end
  return columns, names or {}
end

return csv
