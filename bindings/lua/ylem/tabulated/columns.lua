-- Two columns of a file, y against x, with the precision that each was written to.
local check = require "ylem.util.check"
local precision = require "ylem.tabulated.precision"
local process = require "ylem.util.process"
local rows = require "ylem.tabulated.rows"
local spacing = require "ylem.tabulated.spacing"

local columns = {}

---@class ylem.Quantity
---@field symbol string what messages call it
---@field headings string[] what a header may call it, in lower case

---@class ylem.Column
---@field quantum fun(value: number): number the step to which a value of this size was rounded
---@field [integer] number

---@class ylem.Columns
---@field x ylem.Column rising, and not negative
---@field y ylem.Column
---@field fail fun(index: integer, format: string, ...: any) blames the line of a row

---Whether a column counts the rows, from 0 or from 1.
---@param data ylem.Rows
---@param column integer
---@return boolean
local function counts_rows(data, column)
  local start = data.rows[1][column].value
  if start ~= 0 and start ~= 1 then return false end
  for index, row in ipairs(data.rows) do
    if row[column].value ~= start + index - 1 then return false end
  end
  return true
end

---The first word above each column: "" for an empty cell, and none if the header does not fit the rows.
---@param data ylem.Rows
---@return string[]
local function read_headings(data)
  local header, first, headings = data.header or {}, data.rows[1], {}
  local missing = #first - #header
  -- pandas leaves the heading of its index empty, and R leaves it out.
  local is_indented = missing > 0 and missing == (header.indent or 0) - (first.indent or 0)
  if not (missing == 0 or is_indented or missing == 1 and counts_rows(data, 1)) then return headings end
  for column = 1, #first do
    local text = column > missing and header[column - missing].text:lower() or ""
    headings[column] = text:find "^unnamed: %d" and "" or text:match "^[^%s(%[]*"
  end
  if not is_indented and missing == 1 then headings[1] = "?" end -- two words may as well be a title
  return headings
end

---@param headings string[]
---@param quantity ylem.Quantity
---@return integer?
local function column_headed(headings, quantity)
  for column = #headings, 1, -1 do
    for _, heading in ipairs(quantity.headings) do
      if headings[column] == heading then return column end
    end
  end
end

---Whether all columns but the last two only number the rows.
---@param data ylem.Rows
---@param headings string[]
---@param x_column? integer the one that the header calls x
---@return boolean
local function has_index(data, headings, x_column)
  local first, last = data.rows[1], data.rows[#data.rows]
  local count = #first - 2
  if x_column and x_column ~= count + 1 then return false end
  -- A column 0, 1, 2, ... could be x itself, unless x is named or the next column rises as x does.
  local low, high = first[count + 1].value, last[count + 1].value
  local is_x_next = x_column or low and high and 0 <= low and low < high
  for column = 1, count do
    if headings[column] ~= "" and not (is_x_next and counts_rows(data, column)) then return false end
  end
  return true
end

---The columns asked for, those so named in the header, or the only two beside an index.
---@param data ylem.Rows
---@param wanted { x: ylem.Quantity, y: ylem.Quantity, columns?: integer[] }
---@return integer[]
local function choose(data, wanted)
  local first, headings = data.rows[1], read_headings(data)
  if #first < 2 or wanted.columns and math.max(unpack(wanted.columns)) > #first then
    data.fail(first.line, "there are only %d columns", #first)
  end
  if wanted.columns then return wanted.columns end
  local x_column, y_column = column_headed(headings, wanted.x), column_headed(headings, wanted.y)
  if x_column and y_column then return { x_column, y_column } end
  if #first > 2 and not (has_index(data, headings, x_column) and (y_column or #first) == #first) then
    data.fail(
      first.line,
      "there are %d columns. Say which are %s and %s, as in { columns = { 1, 2 } }; "
        .. "or, if the commas are decimal ones, put semicolons between the columns",
      #first,
      wanted.x.symbol,
      wanted.y.symbol
    )
  end
  return { #first - 1, #first }
end

---@param data ylem.Rows
---@param column integer
---@param symbol string
---@return boolean is_falling
local function check_order(data, column, symbol)
  local is_falling, before = data.rows[#data.rows][column].value < data.rows[1][column].value, nil
  for _, row in ipairs(data.rows) do
    local x = row[column].value
    if x < 0 then data.fail(row.line, "%s = %g is negative", symbol, x) end
    if before and x ~= before and (x < before) ~= is_falling then
      data.fail(row.line, "%s = %g follows %g, but %s must rise or fall all the way", symbol, x, before, symbol)
    end
    before = x
  end
  return is_falling
end

---Rows may share an x only where rounding has merged the values of an even spacing that is finer than the digits.
---@param result ylem.Columns
---@param symbol string
local function part_ties(result, symbol)
  local x, tie = result.x, 2
  while tie <= #x and x[tie] ~= x[tie - 1] do tie = tie + 1 end
  if tie > #x then return end
  local even = spacing.restored(x)
  if not even or even[3] - even[2] > 0.9 * x.quantum(x[2]) and even[tie] - even[tie - 1] > 0.9 * x.quantum(x[tie]) then
    result.fail(tie, "%s = %g comes twice; drop a row, or save more digits", symbol, x[tie])
  end
  result.x = even
end

---@param path string
---@param wanted { x: ylem.Quantity, y: ylem.Quantity, fewest: integer, columns?: integer[] } fewest rows, 3 or more
---@return ylem.Columns
function columns.read(path, wanted)
  local data = rows.read(path)
  local count = #data.rows
  if count < wanted.fewest then
    check.fail("%s has %d rows of two or more numbers; a table needs at least %d", path, count, wanted.fewest)
  end
  local x_column, y_column = unpack(choose(data, wanted))
  for _, row in ipairs(data.rows) do
    rows.require_number(data, row, row[x_column])
    rows.require_number(data, row, row[y_column])
  end
  local is_falling, x, y, lines = check_order(data, x_column, wanted.x.symbol), {}, {}, {}
  for index = 1, count do
    local row = data.rows[is_falling and count + 1 - index or index]
    x[index], y[index], lines[index] = row[x_column].value, row[y_column].value, row.line
  end
  x.quantum, y.quantum = precision.of(x), precision.of(y)
  local result = { x = x, y = y, fail = function(index, ...) data.fail(lines[index], ...) end }
  part_ties(result, wanted.x.symbol)
  return result
end

local warned = {}

---Says a doubt of a table, and returns its message. A search reads its table for every run, but need hear only once.
---@param path string
---@param doubt string
---@return string
function columns.doubt(path, doubt)
  local message = ("%s: %s"):format(path, doubt)
  if not warned[message] then process.warn("%s", message) end
  warned[message] = true
  return message
end

return columns
