-- CSV files (RFC 4180).
local check = require "ylem.util.check"
local files = require "ylem.util.files"
local text = require "ylem.util.text"

local csv = {}

-- A spreadsheet takes text that starts with one of these for a formula. An apostrophe before it keeps it text.
local FORMULA = "[=+%-@\t\r]"

---@param value number|string|boolean|nil
---@return string
function csv.cell(value)
  if type(value) == "number" then return text.number(value) end
  if type(value) ~= "string" then return value == nil and "" or tostring(value) end
  if value:find("^'*" .. FORMULA) then return "\"'" .. value:gsub('"', '""') .. '"' end
  if not value:find '[",\r\n]' and not value:find "^%s" and not value:find "%s$" then return value end
  return '"' .. value:gsub('"', '""') .. '"'
end

---@param source string
---@param at integer
---@param is_plain? boolean whether no apostrophe was added
---@return string|string[]|nil cell in a list of its own if it is surely text
---@return string separator, integer next
local function read_cell(source, at, is_plain)
  if source:sub(at, at) ~= '"' then return source:match("^([^,\r\n]*)\r?([,\n]?)()", at) end
  local stop = at
  repeat
    stop = source:match('^"[^"]*"()', stop)
  until not stop or source:sub(stop, stop) ~= '"'
  if not stop then return nil end
  local cell = source:sub(at + 1, stop - 2):gsub('""', '"')
  local is_guarded = not is_plain and cell:find("^'+" .. FORMULA)
  return is_guarded and { cell:sub(2) } or cell, source:match("^\r?([,\n]?)()", stop)
end

---@param source string
---@param at integer
---@param place string
---@param is_plain? boolean
---@return string[] cells, integer next, table<integer, boolean> is_text
local function read_row(source, at, place, is_plain)
  local cells, is_text, cell, separator = {}, {}
  repeat
    cell, separator, at = read_cell(source, at, is_plain)
    if not cell then check.fail("%s: a quote is not closed", place) end
    is_text[#cells + 1], cells[#cells + 1] = type(cell) == "table", type(cell) == "table" and cell[1] or cell
  until separator ~= ","
  return cells, at, is_text
end

---@param path string
---@return string[]
function csv.read_names(path) return (read_row(files.read(path), 1, path .. ", row 1")) end

---Series of format 1 have no apostrophes. The run's record says which format its series have.
---@param path string
---@return boolean
local function is_of_format_1(path)
  local record = path:gsub("[^/]*$", "", 1) .. "run.json"
  return (files.inspect(record) or {}).kind == "file"
    and files.read(record):find '"series_format_version": 1%f[%D]' ~= nil
end

---A file as lists by column name, and the names in order. An empty cell reads as NaN.
---@param path string
---@return table<string, (number|string)[]>, string[]
function csv.read_columns(path)
  local source, at, is_plain = files.read(path), 1, is_of_format_1(path)
  local columns, names, line, cells, is_text = {}, nil, 0
  while at <= #source do
    line = line + 1
    cells, at, is_text = read_row(source, at, ("%s, row %d"):format(path, line), is_plain)
    names = names or cells
    if #cells ~= #names then check.fail("%s, row %d: %d cells under %d names", path, line, #cells, #names) end
    for index, name in ipairs(names) do
      columns[name] = columns[name] or {}
      if line > 1 then
        columns[name][line - 1] = not is_text[index] and tonumber(cells[index])
          or cells[index] == "" and 0 / 0
          or cells[index]
      end
    end
  end
  return columns, names or {}
end

return csv
