-- The rows and cells of text files as people and spreadsheets save them.
local check = require "ylem.util.check"
local files = require "ylem.util.files"
local process = require "ylem.util.process"

local rows = {}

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
  if #bytes:match "^[\t\n -~]*" == #bytes then return bytes end
  -- Byte-order marks, no-break and thin spaces, the typeset minus, and old ends of line and of file.
  bytes = bytes:gsub("\239\187\191", ""):gsub("\194?\160", " "):gsub("\226\128[\137\175]", " ")
  return (bytes:gsub("\226\136\146", "-"):gsub("\r\r?\n", "\n"):gsub("\r", "\n"):gsub("\26%s*$", ""))
end

---@class ylem.Cell
---@field text string
---@field value? number
---@field mark? "."|"," its decimal mark

-- C's and Fortran's, Mathematica's, and those written out.
local EXPONENTS = { "^[eEdD]([+-]?%d+)$", "^%*%^([+-]?%d+)$", "^ ?%* ?10%^([+-]?%d+)$", "^ ?%* ?10%^%(([+-]?%d+)%)$" }

---@param ending string what follows the digits of a number
---@param mark string its decimal mark
---@return string?
local function exponent_in(ending, mark)
  ending = ending:gsub("^``?[%d.]*", "") -- Mathematica's mark of precision
  if ending == "" then return "0" end
  for _, pattern in ipairs(EXPONENTS) do
    local exponent = ending:match(pattern)
    if exponent then return exponent end
  end
  -- Fortran drops the letter from an exponent of three digits.
  return mark == "." and ending:match "^[+-]%d%d%d$" or nil
end

---@param field string
---@return ylem.Cell
local function read_cell(field)
  local plain = field:find "^[%d.eE+-]+$" and tonumber(field)
  if plain then return { text = field, value = plain, mark = field:find(".", 1, true) and "." } end
  local written = field:match "^[%s\"']*(.-)[%s\"']*$"
  local numerator, denominator = written:match "^([+-]?%d+)/(0*[1-9]%d*)$"
  if numerator then return { text = written, value = tonumber(numerator) / tonumber(denominator) } end
  local whole, mark, fraction, ending = written:match "^([+-]?%d*)([.,]?)(%d*)(.*)$"
  local exponent = (whole .. fraction):find "%d" and exponent_in(ending, mark)
  if not exponent then return { text = written } end
  return {
    text = written,
    value = tonumber(("%s.%s0e%s"):format(whole, fraction, exponent)),
    mark = mark ~= "" and mark or nil,
  }
end

---@param quoted string
---@return string
local function blot_out(quoted) return ("x"):rep(#quoted) end

---@param line string
---@return ylem.Cell[]
local function split(line)
  local left, right = line:match "^ *([%d.eE+-]+)[ \t;,] *([%d.eE+-]+) *$" -- the usual row, taken quickly
  if left then return { read_cell(left), read_cell(right) } end
  local bare = line:find('"', 1, true) and line:gsub('"[^"]*"', blot_out) or line
  local separator = bare:find ";" and ";"
    or bare:find "|" and "|"
    or bare:find "\t" and bare:find "[^%s,] *\t%s*[^%s,]" and "\t"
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

---@class ylem.Rows
---@field rows { line: integer, [integer]: ylem.Cell }[]
---@field path string
---@field header? ylem.Cell[] the last line of words above the numbers
---@field titles table[] all such lines that are not comments
---@field fail fun(line: integer, format: string, ...: any)

---Refuses a cell that holds no finite number.
---@param result table as rows.read returns it
---@param row table
---@param cell table
function rows.require_number(result, row, cell)
  if not cell.value then result.fail(row.line, "'%s' is not a number", cell.text:sub(1, 40)) end
  if not check.is_finite(cell.value) then result.fail(row.line, "'%s' is too large", cell.text:sub(1, 40)) end
end

---@param result ylem.Rows
---@param cells table
local function check_row(result, cells)
  local first = result.rows[1] or cells
  if #cells ~= #first then
    result.fail(cells.line, "this row has %d values, but line %d has %d", #cells, first.line, #first)
  end
  for _, cell in ipairs(cells) do
    -- Among several columns, one that is not used may hold words.
    if #cells == 2 or cell.value then rows.require_number(result, cells, cell) end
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

---Whether a row is ",0,1", which pandas writes above columns that have no names.
---@param cells table
---@param following table
---@return boolean
local function is_numbered_header(cells, following)
  for index, cell in ipairs(cells) do
    if cell.text ~= tostring(index - 1) then return false end
  end
  return cells.indent == 1 and not following.indent and #following == #cells + 1
end

---@param cells table
---@return integer
local function width(cells) return #cells + (cells.indent or 0) end

---Whether a cell is what programs write in place of a number.
---@param text string
---@return boolean
local function is_missing_value(text)
  local word = text:lower():gsub("[%s%p]", "")
  return word == "" or word == "nan" or word == "inf" or word == "na" or word == "null" or word == "none"
end

---A first row with a fault in its first value looks like a title, such as "Run 3". Only a missing value under a header
---is sure to be a row.
---@param result ylem.Rows
---@param first table
local function check_last_title(result, first)
  local title, above = result.titles[#result.titles], result.titles[#result.titles - 1]
  if not title or is_numbered_header(title, first) then return end
  local start, rest = title.source:match "^([^,;|\t]*)([,;|\t].*)$"
  if not start then
    start, rest = title.source:match "^%s*(%S+)(.*)$"
  end
  local mended = split("0" .. rest)
  if width(mended) ~= width(first) or classify(mended) ~= "numbers" then return end
  if is_missing_value(start) and above and width(above) == width(first) and not above[#above].value then
    result.fail(title.line, "'%s' is not a number", start:sub(1, 40))
  end
  local message = "%s, line %d is left out as a title, since '%s' is not a number; if it is a title, start it with #"
  process.warn(message, result.path, title.line, start:sub(1, 40))
end

---@param result ylem.Rows
---@param line string
---@param number integer
local function add_line(result, line, number)
  if #line > LONGEST_LINE then result.fail(number, "the line is too long; put each point on a line of its own") end
  local spreadsheet_error = line:match "^(#N/A)[,;\t]" or line:match "^(#[%u/0]+[!?])[,;\t]"
  if spreadsheet_error then result.fail(number, "'%s' is not a number", spreadsheet_error) end
  local content, comment = line, ""
  if not line:find "^[^#!/%%]*$" then
    content, comment = line:gsub("//", "#", 1):match "^([^#!]*)(.*)$"
    if content:find "^%s*%%" then
      content, comment = "", content
    end
  end
  local cells = split(content)
  cells.line, cells.source = number, content
  if #result.rows == 1 and is_numbered_header(result.rows[1], cells) then result.header = table.remove(result.rows) end
  if #cells > 0 and (#result.rows > 0 or classify(cells) ~= "words") then
    if #result.rows == 0 then check_last_title(result, cells) end
    check_row(result, cells)
    result.rows[#result.rows + 1] = cells
  elseif #result.rows == 0 then
    local words = #cells > 0 and cells or split((comment:gsub("^[%s#!%%]+", "")))
    result.header = #words > 1 and words or result.header
    result.titles[#result.titles + 1] = #cells > 0 and cells or nil
  end
end

---@param path string
---@return ylem.Rows
function rows.read(path)
  local result, number = { path = path, rows = {}, titles = {} }, 0
  function result.fail(line, format, ...) check.fail("%s, line %d: %s", path, line, format:format(...)) end
  local contents = decode(files.read(path, LARGEST_FILE))
  if contents:find("\0", 1, true) then check.fail("%s is not a text file; save it as CSV", path) end
  for line in (contents .. "\n"):gmatch "([^\n]*)\n" do
    number = number + 1
    if line:find "^%s*[{}]" then
      -- Mathematica's lists: each closing brace ends a row.
      for item in line:gmatch "[^}]+" do add_line(result, (item:gsub("^[%s,{]+", "")), number) end
    elseif line:sub(1, 3) ~= "```" then
      add_line(result, line, number)
    end
  end
  return result
end

return rows
