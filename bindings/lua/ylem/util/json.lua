-- JSON, for run records and the notes in checkpoints. Numbers keep every bit.
-- Like Python's module, it spells non-finite numbers NaN and Infinity.
local check = require "ylem.util.check"
local text = require "ylem.util.text"

local json = {}

local DEEPEST, Encoded = 64, {}
local WORDS = { ["true"] = true, ["false"] = false, NaN = 0 / 0, Infinity = 1 / 0, ["-Infinity"] = -1 / 0 }

---@param value string
---@return string
local function quote(value)
  return '"' .. value:gsub('[%c"\\]', function(c) return ("\\u%04x"):format(c:byte()) end) .. '"'
end

---@param value any
---@param depth integer
---@return string
local function encode(value, depth)
  if getmetatable(value) == Encoded then return value.source end
  if type(value) == "string" then return quote(value) end
  if type(value) == "boolean" then return tostring(value) end
  if check.is_finite(value) then return text.number(value) end
  if type(value) == "number" then return value ~= value and "NaN" or value > 0 and "Infinity" or "-Infinity" end
  if type(value) ~= "table" then
    check.fail("cannot save %s: only numbers, strings, booleans and tables", text.value(value))
  end
  if depth > DEEPEST then check.fail "cannot save a table that contains itself" end
  local parts, keys, count = {}, text.keys(value), 0
  for _ in pairs(value) do count = count + 1 end
  local is_list = #keys == 0
  for index = 1, count do
    local key = is_list and index or keys[index]
    if key == nil or value[key] == nil then
      check.fail "cannot save a table unless it is a list or has names as its keys"
    end
    parts[index] = (is_list and "" or quote(key) .. ": ") .. encode(value[key], depth + 1)
  end
  if is_list then return "[" .. table.concat(parts, ", ") .. "]" end
  local indent = "\n" .. ("  "):rep(depth)
  return "{" .. indent .. "  " .. table.concat(parts, "," .. indent .. "  ") .. indent .. "}"
end

---@param value any
---@return string
function json.encode(value) return encode(value, 0) end

---A value that is encoded once, on one line, and can then be part of many others.
---@param value any
---@return table
function json.encoded(value) return setmetatable({ source = (encode(value, 0):gsub("\n *", "")) }, Encoded) end

local decode

---@param source string
---@param at integer just past the opening bracket
---@param closing string
---@param depth integer
---@return table, integer
local function decode_table(source, at, closing, depth)
  local result, mark = {}, source:match("^%s*(.)", at)
  if mark == closing then return result, source:find(closing, at, true) + 1 end
  repeat
    local key = #result + 1
    if closing == "}" then
      key, at = decode(source, at, depth + 1)
      at = assert(type(key) == "string" and source:match("^%s*:()", at))
    end
    result[key], at = decode(source, at, depth + 1)
    mark, at = source:match("^%s*(.)()", at)
  until mark ~= ","
  assert(mark == closing)
  return result, at
end

---@param source string
---@param at integer
---@param depth integer
---@return any value
---@return integer next
function decode(source, at, depth)
  assert(depth <= DEEPEST + 1)
  local bracket, after = source:match("^%s*([%[{])()", at)
  if bracket then return decode_table(source, after, bracket == "[" and "]" or "}", depth) end
  local quoted, past = source:match('^%s*"([^"]*)"()', at)
  if quoted then
    return quoted:gsub("\\u00(%x%x)", function(code) return string.char(tonumber(code, 16)) end), past
  end
  local word, beyond = source:match("^%s*([%w.+-]+)()", at)
  if WORDS[word] ~= nil then return WORDS[word], beyond end
  return assert(tonumber(word)), beyond
end

---Reads what json.encode wrote. Returns nil for anything else.
---@param source string
---@return any
function json.decode(source)
  local succeeded, value = pcall(decode, source, 1, 0)
  if succeeded then return value end
end

---@generic T
---@param value T
---@return T
function json.copy(value) return json.decode(json.encode(value)) end

return json
