-- Time series in CSV files (RFC 4180): writing them during a run, and reading them back.
local check = require "ylem.util.check"
local files = require "ylem.util.files"
local hook = require "ylem.output.hook"
local text = require "ylem.util.text"

local series = {}

---@param value string
---@return string
local function quoted(value)
  if not value:find '[",\r\n]' and not value:find "^%s" and not value:find "%s$" then return value end
  return '"' .. value:gsub('"', '""') .. '"'
end

---@param name string
---@param value any
---@return string
local function as_cell(name, value)
  if type(value) == "number" then return text.number(value) end
  if type(value) == "string" then return quoted(value) end
  if type(value) == "boolean" then return tostring(value) end
  if value ~= nil then
    check.fail("the column '%s' must give a number, a string or nil, not %s", name, text.value(value))
  end
  return ""
end

---A hook that adds a row: t, then each column's function(sim).
---@param columns table
---@param options? { name?: string }
---@return fun(sim: ylem.Simulation)
function series.hook(columns, options)
  local entries = hook.entries("ylem.output.series", columns, check.kind("a function(sim)", check.func.accepts))
  options = check.options("ylem.output.series", options, { name = { hook.NAME } })
  local header = { "t" }
  for index, entry in ipairs(entries) do
    if entry.name == "t" then check.fail "ylem.output.series writes the column 't' itself" end
    header[index + 1] = quoted(entry.name)
  end
  return hook.new("series", options.name, function() end, function(sim, folder, stem)
    local row, name = { text.number(sim.t) }, stem .. ".csv"
    for index, entry in ipairs(entries) do row[index + 1] = as_cell(entry.name, entry.source(sim)) end
    folder:append(
      name,
      (folder.state.sizes[name] and "" or table.concat(header, ",") .. "\n") .. table.concat(row, ",") .. "\n"
    )
  end)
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

---A series as lists by column name, and the names in order. An empty cell reads as NaN.
---@param path string
---@return table<string, (number|string)[]>, string[]
function series.read(path)
  local source, at = files.read(check.value("ylem.output.read_series: the path", path, check.path)), 1
  local columns, names, line = {}, nil, 0
  while at <= #source do
    local cells, cell, separator = {}
    line = line + 1
    repeat
      cell, separator, at = read_cell(source, at)
      cells[#cells + 1] = cell or check.fail("%s, row %d: a quote is not closed", path, line)
    until separator ~= ","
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

return series
