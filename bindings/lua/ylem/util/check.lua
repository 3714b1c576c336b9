-- Checking what users pass in, and raising errors that point at their script.
local text = require "ylem.util.text"

local check = {}

local LIBRARY = debug.getinfo(1, "S").source:match "^(.*/)util/check%.lua$"

---The folder of the Lua library, with its final slash.
check.library_folder = LIBRARY:sub(2)

---@param source string a chunk's name, as the debug library gives it
---@return boolean
function check.is_library(source) return source:sub(1, #LIBRARY) == LIBRARY end

---"script.lua:12: " for the innermost call that is not the library's own.
---@return string
function check.where()
  for level = 2, 2000 do
    local frame = debug.getinfo(level, "Sl")
    if not frame then break end
    if frame.currentline > 0 and not check.is_library(frame.source) then
      return ("%s:%d: "):format(frame.source:match "^@(.*)" or frame.short_src, frame.currentline)
    end
  end
  return ""
end

---@param format string
---@param ... any
function check.fail(format, ...) error(check.where() .. format:format(...), 0) end

---Passes on the results of a call that returns nil and a message when it fails, or raises that.
---@generic T
---@param result T?
---@param ... any
---@return T, ...
function check.ok(result, ...)
  if result == nil then check.fail("%s", (...)) end
  return result, ...
end

---@class ylem.Kind what a value must be
---@field expected string
---@field accepts fun(value: any): any
---@field choices? string[]

---@param expected string
---@param accepts fun(value: any): any
---@return ylem.Kind
function check.kind(expected, accepts) return { expected = expected, accepts = accepts } end

---@param value any
---@return boolean
function check.is_finite(value) return type(value) == "number" and value - value == 0 end

local kind, is_finite = check.kind, check.is_finite
check.number = kind("a finite number", is_finite)
check.positive = kind("a positive number", function(v) return is_finite(v) and v > 0 end)
check.not_negative = kind("a number that is not negative", function(v) return is_finite(v) and v >= 0 end)
check.boolean = kind("true or false", function(v) return type(v) == "boolean" end)
check.string = kind("a string", function(v) return type(v) == "string" and not v:find "%z" end)
check.path = kind("a path", function(v) return check.string.accepts(v) and v ~= "" end)
check.table = kind("a table", function(v) return type(v) == "table" end)
check.func = kind("a function", function(v) return type(v) == "function" end)

---@param low integer
---@param high integer
---@return ylem.Kind
function check.integer(low, high)
  return kind(
    ("a whole number from %d to %d"):format(low, high),
    function(v) return is_finite(v) and v % 1 == 0 and v >= low and v <= high end
  )
end

---@param ... string
---@return ylem.Kind
function check.choice(...)
  local choices, valid = { ... }, {}
  for _, choice in ipairs(choices) do valid[choice] = true end
  return { expected = "a string", accepts = function(v) return valid[v] end, choices = choices }
end

---@param first ylem.Kind
---@param second ylem.Kind
---@return ylem.Kind
function check.either(first, second)
  return kind(
    first.expected .. ", or " .. second.expected,
    function(v) return first.accepts(v) or second.accepts(v) end
  )
end

---@param item ylem.Kind
---@param length? integer
---@return ylem.Kind
function check.list(item, length)
  return kind(("a list of %s, each %s"):format(length or "values", item.expected), function(list)
    if type(list) ~= "table" then return false end
    local count = 0
    for _ in pairs(list) do
      count = count + 1
      if not item.accepts(list[count]) then return false end
    end
    return count == (length or count)
  end)
end

check.point = check.list(check.number, 3)
check.range = kind(
  "a list of two increasing numbers",
  function(v) return check.list(check.number, 2).accepts(v) and v[1] < v[2] end
)

---A new class of object. Returns its metatable, and the kind that accepts its instances.
---@param description string such as "a grid from ylem.grid"
---@return table, ylem.Kind
function check.class(description)
  local class = { description = description }
  class.__index = class
  return class, kind(description, function(v) return getmetatable(v) == class end)
end

---@generic T
---@param what string
---@param value T
---@param wanted ylem.Kind
---@return T
function check.value(what, value, wanted)
  if wanted.accepts(value) then return value end
  if wanted.choices then
    check.fail("%s cannot be %s; %s", what, text.value(value), text.suggest(value, wanted.choices))
  end
  check.fail("%s must be %s, not %s", what, wanted.expected, text.value(value))
end

---@alias ylem.Schema table<string, { [1]: ylem.Kind, default?: any, required?: boolean }>

---Checks a table of named options, and returns a copy with the defaults filled in.
---@param what string the function that takes them
---@param given any
---@param schema ylem.Schema
---@return table
function check.options(what, given, schema)
  if given == nil then given = {} end
  if type(given) ~= "table" or getmetatable(given) then
    check.fail(
      "%s takes a table of options, as in %s { %s = ... }, not %s",
      what,
      what,
      text.keys(schema)[1],
      text.value(given)
    )
  end
  for key, value in pairs(given) do
    if type(key) ~= "string" then
      check.fail(
        "%s takes named options, but %s has no name; choose from: %s",
        what,
        text.value(value),
        table.concat(text.keys(schema), ", ")
      )
    elseif not schema[key] then
      check.fail("%s has no option '%s'; %s", what, key, text.suggest(key, text.keys(schema)))
    end
  end
  local options = {}
  for _, key in ipairs(text.keys(schema)) do
    local rule = schema[key]
    if given[key] ~= nil then
      options[key] = check.value(("%s: %s"):format(what, key), given[key], rule[1])
    elseif rule.required then
      check.fail("%s needs the option '%s': %s", what, key, rule[1].expected)
    else
      options[key] = rule.default
    end
  end
  return options
end

---Calls `body`, then `cleanup` even if `body` raised an error, which then goes on its way.
---@param cleanup fun(failure: any)
---@param body function
---@param ... any
---@return any ...
function check.finally(cleanup, body, ...)
  local function finish(succeeded, ...)
    cleanup(not succeeded and (... or "error") or nil)
    if not succeeded then error((...), 0) end
    return ...
  end
  return finish(pcall(body, ...))
end

return check
