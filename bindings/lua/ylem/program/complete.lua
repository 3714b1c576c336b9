-- Tab completion: globals, members of tables, methods, and the names of fields.
local gauge = require "ylem.sim.gauge"
local simulation = require "ylem.sim.simulation"
local state = require "ylem.sim.state"
local text = require "ylem.util.text"
local variables = require "ylem.formula.variables"

---@param environment table
---@return string[]
local function field_names(environment)
  return variables.names(state.is_simulation(environment.sim) and gauge.setting(environment.sim) or nil)
end

---@param path string such as "ylem.profile"
---@param is_call boolean
---@param environment table
---@return string[]
local function members(path, is_call, environment)
  if path == "u" then return { "far", "rate", unpack(field_names(environment)) } end
  if path == "u.far" then return field_names(environment) end
  local value = environment
  for name in path:gmatch "[%w_]+" do value = type(value) == "table" and value[name] or nil end
  if type(value) ~= "table" then return {} end
  local class = getmetatable(value)
  return simulation.members(value, is_call) or text.keys(is_call and type(class) == "table" and class or value)
end

---@param environment table
---@return string[]
local function globals(environment)
  local all = {}
  for _, source in ipairs(getmetatable(environment).sources) do
    for name in pairs(source) do all[name] = true end
  end
  return text.keys(all)
end

---@param word string the one being typed
---@param before string the line up to it
---@param environment table
---@return string[]
local function matches_of(word, before, environment)
  local path, separator, stem = word:match "^(.+)([.:])([%w_]*)$"
  local is_in_string = select(2, before:gsub("[\"']", "")) % 2 == 1
  local names = is_in_string and field_names(environment)
    or path and members(path, separator == ":", environment)
    or globals(environment)
  local prefix, matches = path and not is_in_string and path .. separator or "", {}
  stem = prefix == "" and word or stem
  for _, name in ipairs(names) do
    if name:sub(1, #stem) == stem and not name:find "^__" then matches[#matches + 1] = prefix .. name end
  end
  return matches
end

local SHORTEST_HURRIED = 4

---A tab stays a tab in a paste, and at the start of a line. Keys that come all at once may be a paste too, so there a
---tab completes only what can be nothing but the start of one name.
---@param word string
---@param before string
---@param manner "typed"|"hurried"|"pasted"
---@param environment table
---@return string[]
return function(word, before, manner, environment)
  local is_tab = manner == "pasted" or not (before .. word):find "%S"
  local succeeded, matches = pcall(matches_of, word, before, environment)
  matches = succeeded and matches or {}
  if manner == "hurried" then
    local is_member = word:find "[.:]" or before:find "[\"']$"
    is_tab = is_tab or not is_member or #word:match "[%w_]*$" < SHORTEST_HURRIED or #matches ~= 1 or matches[1] == word
  end
  return is_tab and { word .. "\t" } or matches
end
