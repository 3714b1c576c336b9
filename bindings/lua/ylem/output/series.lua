-- ylem.output.series: time series in CSV files.
local check = require "ylem.util.check"
local csv = require "ylem.util.csv"
local hook = require "ylem.output.hook"
local text = require "ylem.util.text"

local CELL = { number = true, string = true, boolean = true, ["nil"] = true }

---@param sim ylem.Simulation
---@param entries { name: string, source: function }[]
---@return string
local function row_of(sim, entries)
  local row = { csv.cell(sim.t) }
  for index, entry in ipairs(entries) do
    local value = entry.source(sim)
    if not CELL[type(value)] then
      check.fail("the column '%s' must give a number, a string or nil, not %s", entry.name, text.value(value))
    end
    row[index + 1] = csv.cell(value)
  end
  return table.concat(row, ",") .. "\n"
end

---@param path string
---@param names string[]
local function check_columns(path, names)
  local written = csv.read_names(path)
  if table.concat(written, "\0") == table.concat(names, "\0") then return end
  check.fail(
    "cannot resume: %s has the columns %s, but the script writes %s. Give the new series another name",
    path,
    table.concat(written, ", "),
    table.concat(names, ", ")
  )
end

---A hook that adds a row: t, then each column's function(sim).
---@param columns table
---@param options? { name?: string }
---@return fun(sim: ylem.Simulation)
return function(columns, options)
  local entries = hook.entries("ylem.output.series", columns, check.kind("a function(sim)", check.func.accepts))
  options = check.options("ylem.output.series", options, { name = { hook.NAME } })
  local names, header, writer = { "t" }, { "t" }, { uses = {} }
  for index, entry in ipairs(entries) do
    if entry.name == "t" then check.fail "ylem.output.series writes the column 't' itself" end
    names[index + 1], header[index + 1], writer.uses[index] = entry.name, csv.cell(entry.name), entry.source
  end
  function writer.write(sim, folder, stem)
    local row, name = row_of(sim, entries), stem .. ".csv"
    if folder.is_waiting then return end
    folder:append(name, (folder:has_rows(name) and "" or table.concat(header, ",") .. "\n") .. row)
  end
  function writer.check_resume(_, folder, stem, saved)
    if saved.sizes[stem .. ".csv"] then check_columns(folder:file(stem .. ".csv"), names) end
  end
  return hook.new("series", options.name, writer)
end
