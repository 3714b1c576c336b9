-- The variables that a script's hooks can reach. If none has changed, a resumed script need not run them again.
local check = require "ylem.util.check"
local data = require "ylem.util.data"
local hooks = require "ylem.sim.hooks"
local state = require "ylem.sim.state"

---@class ylem.Closures a copy of them
---@field contents table<table|function, table> by table its entries, and by function its upvalues
---@field size integer
---@field draws integer
---@field is_opaque? boolean whether something there has a state that cannot be read, as an open file has
local Closures = {}
Closures.__index = Closures

-- The generator of random numbers is a variable too.
local draws = 0
for _, name in ipairs { "random", "randomseed" } do
  local plain = math[name]
  rawset(math, name, function(...)
    draws = draws + 1
    return plain(...)
  end)
end

local STANDARD = {}
for name in ("bit coroutine debug io jit math os package string table"):gmatch "%S+" do
  STANDARD[_G[name] or name] = true
end

---@param value table|function
---@return table
local function contents_of(value)
  local contents = {}
  if type(value) == "table" then
    for key, part in next, value do contents[key] = part end
  else
    for index = 1, debug.getinfo(value, "u").nups do contents[index] = select(2, debug.getupvalue(value, index)) end
  end
  return contents
end

---Whether a table is the script's, and not a simulation or another object of the library's.
---@param value table
---@return boolean
local function is_scripts(value)
  local class = getmetatable(value)
  return not STANDARD[value]
    and not state.is_simulation(value)
    and not (type(class) == "table" and rawget(class, "description"))
end

---@param value any
---@param waiting any[] what is still to be looked at
function Closures:include(value, waiting)
  local kind = type(value)
  self.is_opaque = self.is_opaque or kind == "userdata" or kind == "thread" or kind == "cdata"
  if kind == "function" then
    local info = debug.getinfo(value, "S")
    if info.what == "C" or check.is_library(info.source) then
      for _, used in ipairs(hooks.scripts_functions(value)) do waiting[#waiting + 1] = used ~= value and used or nil end
      return
    end
    self.is_opaque = self.is_opaque or getfenv(value) ~= _G
  elseif kind ~= "table" or not is_scripts(value) then
    return
  end
  self.contents[value] = contents_of(value)
  for key, part in next, self.contents[value] do
    self.size = self.size + 1
    for _, reached in ipairs { key, part } do waiting[#waiting + 1] = type(reached) ~= "number" and reached or nil end
  end
end

---@param sim ylem.Simulation
---@return ylem.Closures
function Closures.of(sim)
  local copy = setmetatable({ contents = {}, size = 0, draws = draws }, Closures)
  local waiting, seen = { _G }, { [sim.memory] = true }
  for _, hook in ipairs(hooks.all(sim)) do waiting[#waiting + 1] = hook.action end
  while #waiting > 0 do
    local value = table.remove(waiting)
    if not seen[value] then
      seen[value] = true
      copy:include(value, waiting)
    end
  end
  return copy
end

---@return boolean
function Closures:may_have_changed()
  if self.is_opaque or self.draws ~= draws then return true end
  for owner, before in next, self.contents do
    local now = contents_of(owner)
    for key, value in next, before do
      if not data.is_same(value, now[key]) then return true end
      now[key] = nil
    end
    if next(now) ~= nil then return true end
  end
  return false
end

return Closures
