-- ylem.params: a script's parameters, and name=value on the command line.
local check = require "ylem.util.check"
local events = require "ylem.sim.events"
local process = require "ylem.util.process"
local text = require "ylem.util.text"

local params = { wants_help = false }

local is_consumed = false
local TRUTH = { ["true"] = true, yes = true, ["false"] = false, no = false }

---@param word string
---@param example any a value of the wanted type
---@return any value nil if the word is not of that type
local function parse(word, example)
  if type(example) == "string" then return word end
  if type(example) == "boolean" then return TRUTH[word] end
  if type(example) == "number" then
    local above, below = word:match "^(.+)/(.+)$"
    local value = tonumber(word) or tonumber(above or "") and tonumber(below) and above / below
    return check.is_finite(value) and value or nil
  end
  local list = {}
  for item in (word .. ","):gmatch "([^,]*)," do
    list[#list + 1] = parse(item, example[1])
    if parse(item, example[1]) == nil then return nil end
  end
  return list
end

local EXPECTED = {
  number = "a number, with a point for decimals",
  boolean = "true or false",
  table = "a list with commas, like its default",
}

---@param value any
---@return string
local function shown(value)
  if type(value) == "table" then return table.concat(value, ",") end
  return type(value) == "number" and ("%.6g"):format(value) or tostring(value)
end

---Prints the script's opening comment and its parameters, each with the comment on its line.
---@param defaults table
local function show_help(defaults)
  local source = process.script.source:gsub("^#[^\n]*\n", "")
  for line in source:gmatch "([^\n]*)\n" do
    if not line:find "^%-%-" then break end
    print((line:gsub("^%-+ ?", "")))
  end
  print(
    ("\nUsage: ylem %s [name=value ...]%s"):format(
      process.script.path,
      next(defaults) and "" or "\nIt has no parameters."
    )
  )
  for _, name in ipairs(text.keys(defaults)) do
    local comment = source:match("\n%s*" .. name:gsub("%p", "%%%0") .. "%s*=[^\n]-%-%- ?([^\n]*)") or ""
    print((("  %-28s %s"):format(name .. "=" .. shown(defaults[name]), comment):gsub("%s+$", "")))
  end
  process.exit(0)
end

local SCALAR = check.either(check.number, check.either(check.string, check.boolean))
local DEFAULT = check.kind(
  "a number, a string, a boolean or a list of numbers or strings",
  function(v) return SCALAR.accepts(v) or check.list(check.either(check.number, check.string)).accepts(v) and #v > 0 end
)

---@generic T: table
---@param defaults T
---@return T
function params.read(defaults)
  local values = {}
  for name, default in pairs(check.value("the argument of ylem.params", defaults, check.table)) do
    values[check.value("a parameter's name", name, check.string)] =
      check.value("the default of " .. name, default, DEFAULT)
  end
  if params.wants_help then show_help(defaults) end
  for _, argument in ipairs(process.arguments) do
    local name, word = argument:match "^(.-)=(.*)$"
    if defaults[name] ~= nil then
      values[name] = parse(word, defaults[name])
      if values[name] == nil then
        check.fail("on the command line, %s must be %s, not '%s'", name, EXPECTED[type(defaults[name])], word)
      end
    elseif not is_consumed then
      check.fail("the script has no parameter '%s'; %s", name, text.suggest(name, text.keys(defaults)))
    end
  end
  is_consumed = true
  for name, value in pairs(values) do process.parameters[name] = value end
  return setmetatable(values, {
    __index = function(_, name)
      check.fail("there is no parameter '%s'; %s", tostring(name), text.suggest(name, text.keys(defaults)))
    end,
  })
end

---Refuses name=value for a script that has got to work without reading any parameters.
function params.check_consumed()
  if is_consumed then return end
  if params.wants_help then show_help {} end
  if process.arguments[1] then
    check.fail("the script does not call ylem.params, so '%s' would have no effect", process.arguments[1])
  end
end

events.on("creating", params.check_consumed)

return params
