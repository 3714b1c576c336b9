-- Reading columns of numbers from text files as people and spreadsheets save them.
local check = require "ylem.util.check"
local files = require "ylem.util.files"

local columns = {}

local LARGEST_FILE, LONGEST_LINE = 16e6, 1e4

---@param code integer
---@return string
local function utf8_character(code)
  if code < 0x80 then return string.char(code) end
  if code < 0x800 then return string.char(0xc0 + math.floor(code / 64), 0x80 + code % 64) end
  return string.char(0xe0 + math.floor(code / 4096), 0x80 + math.floor(code / 64) % 64, 0x80 + code % 64)
end

---UTF-8 from whichever encoding the bytes show. Code pages pass: they can differ only in words.
---@param bytes string
---@return string
local function decode(bytes)
  local start = bytes:sub(1, 2)
  local is_big = start == "\254\255" or start:find "^%z[^%z]"
  if is_big or start == "\255\254" or start:find "^[^%z]%z" then
    bytes = bytes:gsub(
      "(.)(.)",
      function(first, second)
        return utf8_character(is_big and 256 * first:byte() + second:byte() or 256 * second:byte() + first:byte())
      end
    )
  end
  -- Byte-order marks, no-break and thin spaces, the typeset minus, and old ends of line and of file.
  bytes = bytes:gsub("\239\187\191", ""):gsub("\194?\160", " "):gsub("\226\128[\137\175]", " ")
  return (bytes:gsub("\226\136\146", "-"):gsub("\r\r?\n", "\n"):gsub("\r", "\n"):gsub("\26%s*$", ""))
end

---@class ylem.Cell
---@field text string
---@field value? number
---@field mark? "."|"," its decimal mark
---@field quantum? number the worth of its last digit

---@param field string
---@return ylem.Cell
local function read_cell(field)
  local written = field:match "^[%s\"']*(.-)[%s\"']*$"
  local whole, mark, fraction, rest = written:match "^([+-]?%d*)([.,]?)(%d*)(.*)$"
  -- Fortran drops the letter from an exponent of three digits.
  local exponent = rest == "" and "0" or rest:match "^[eEdD]([+-]?%d+)$" or mark == "." and rest:match "^[+-]%d%d%d$"
  if not exponent or not (whole .. fraction):find "%d" then return { text = written } end
  return {
    text = written,
    value = tonumber(("%s.%s0e%s"):format(whole, fraction, exponent)),
    mark = mark ~= "" and mark or nil,
    quantum = 10 ^ (tonumber(exponent) - #fraction),
  }
end

---@param line string
---@return ylem.Cell[]
local function split(line)
  local bare = line:gsub('"[^"]*"', function(quoted) return ("x"):rep(#quoted) end)
  local separator = bare:match ";" or bare:match "|" or bare:find "[^%s,] *\t%s*[^%s,]" and "\t"
  -- A comma separates, unless spaces do and each comma sits between digits.
  if not separator and bare:find "," and (bare:find "%D," or bare:find ",%D" or not bare:find "%S%s+%S") then
    separator = ","
  end
  local cells = {}
  for first, stop in
    (bare .. (separator or "")):gmatch(separator and ("()[^%s]*()[%s]"):format(separator, separator) or "()%S+()")
  do
    cells[#cells + 1] = read_cell(line:sub(first, stop - 1))
  end
  while #cells > 0 and cells[#cells].text == "" do cells[#cells] = nil end
  while #cells > 0 and cells[1].text == "" do
    table.remove(cells, 1)
    cells.indent = (cells.indent or 0) + 1
  end
  return cells
end

---@param cells ylem.Cell[]
---@return "numbers"|"words"|"mixed"
local function classify(cells)
  local numbers = 0
  for _, cell in ipairs(cells) do numbers = numbers + (cell.value and 1 or 0) end
  if numbers == #cells and #cells > 1 then return "numbers" end
  -- A title may have a number in it, but a row that starts like one is data with a fault.
  local looks_like_data = #cells > 1
    and (cells[1].value or (#cells == 2 and numbers == 1 and cells[1].text:find "^[+-]?[.,]?%d"))
  return looks_like_data and not (#cells > 3 and numbers == 1) and "mixed" or "words"
end

---@class ylem.Columns
---@field rows { line: integer, [integer]: ylem.Cell }[]
---@field header? ylem.Cell[] the last line of words above the numbers
---@field fail fun(line: integer, format: string, ...: any)

---Refuses a cell that holds no finite number.
---@param result table as columns.read returns it
---@param row table
---@param cell table
function columns.require_number(result, row, cell)
  if not cell.value then result.fail(row.line, "'%s' is not a number", cell.text:sub(1, 40)) end
  if not check.is_finite(cell.value) then result.fail(row.line, "'%s' is too large", cell.text:sub(1, 40)) end
end

---@param result ylem.Columns
---@param cells table
local function check_row(result, cells)
  local first = result.rows[1] or cells
  if #cells ~= #first then
    result.fail(cells.line, "this row has %d values, but line %d has %d", #cells, first.line, #first)
  end
  for _, cell in ipairs(cells) do
    -- Among several columns, one that is not used may hold words.
    if #cells == 2 or cell.value then columns.require_number(result, cells, cell) end
    result.mark = result.mark or cell.mark
    if cell.mark and cell.mark ~= result.mark then
      result.fail(
        cells.line,
        "'%s' has '%s' as its decimal mark, but earlier numbers have '%s'",
        cell.text,
        cell.mark,
        result.mark
      )
    end
  end
  if cells.indent ~= first.indent then
    result.fail(cells.line, "this row's values are in other columns than those of line %d", first.line)
  end
end

---@param path string
---@return ylem.Columns
function columns.read(path)
  local result, number = { rows = {} }, 0
  function result.fail(line, format, ...) check.fail("%s, line %d: %s", path, line, format:format(...)) end
  local contents = decode(files.read(path, LARGEST_FILE))
  if contents:find "%z" then check.fail("%s is not a text file; save it as CSV", path) end
  for line in (contents .. "\n"):gmatch "([^\n]*)\n" do
    number = number + 1
    if #line > LONGEST_LINE then result.fail(number, "the line is too long; put each point on a line of its own") end
    local content, comment = line:gsub("//", "#", 1):match "^([^#!]*)(.*)$"
    if content:find "^%s*%%" then
      content, comment = "", content
    end
    local cells = split(content)
    if #cells > 0 and (#result.rows > 0 or classify(cells) ~= "words") then
      cells.line = number
      check_row(result, cells)
      result.rows[#result.rows + 1] = cells
    elseif #result.rows == 0 then
      local words = #cells > 0 and cells or split((comment:gsub("^[%s#!%%]+", "")))
      result.header = #words > 1 and words or result.header
    end
  end
  return result
end

return columns
