-- What names mean at the prompt: `sim`, then the script's locals that its gauge, hooks and rules use,
-- and then the globals. So `eta = 2` reaches a gauge even if the script wrote `local eta`.
local check = require "ylem.util.check"
local gauge = require "ylem.sim.gauge"
local globals = require "ylem.program.globals"
local hooks = require "ylem.sim.hooks"
local process = require "ylem.util.process"
local state = require "ylem.sim.state"
local text = require "ylem.util.text"
local variables = require "ylem.formula.variables"

local scope = {}

local last_unset

---@alias ylem.Binding { owner: function, index: integer }

---Collects the variables that the user's functions close over, looking through the library's.
---@param value any
---@param bindings table<string, ylem.Binding>
---@param seen table
---@param depth integer
local function collect(value, bindings, seen, depth)
  if depth > 6 or seen[value] or (type(value) ~= "function" and type(value) ~= "table") then return end
  seen[value] = true
  if type(value) == "table" then
    for _, key in ipairs { "rate", "lapse", "action", "source" } do
      collect(rawget(value, key) or false, bindings, seen, depth + 1)
    end
    for _, item in ipairs(value) do collect(item, bindings, seen, depth + 1) end
    return
  end
  for _, used in ipairs(hooks.scripts_functions(value)) do collect(used, bindings, seen, depth + 1) end
  local info = debug.getinfo(value, "Su")
  for index = 1, info.what == "C" and 0 or info.nups do
    local name, inner = debug.getupvalue(value, index)
    if not check.is_library(info.source) then bindings[name] = bindings[name] or { owner = value, index = index } end
    if inner == inner and inner ~= nil then collect(inner, bindings, seen, depth + 1) end
  end
end

---@param sim any
---@return table<string, ylem.Binding>
local function bindings_of(sim)
  local bindings, seen = {}, {}
  if not state.is_simulation(sim) then return bindings end
  local functions = gauge.functions(sim)
  local roots = { functions.slicing, functions.shift, sim.hooks, sim.rules }
  for _, field in ipairs(functions.own) do
    roots[#roots + 1] = functions.fields[field.name]
  end
  for _, root in ipairs(roots) do collect(root, bindings, seen, 0) end
  return bindings
end

---The values of the locals of a script that is still running.
---@return table<string, any>
local function running_locals()
  local values = {}
  for level = 200, 2, -1 do
    local frame = debug.getinfo(level, "S")
    for index = 1, frame and frame.what ~= "C" and not check.is_library(frame.source) and 250 or 0 do
      local name, value = debug.getlocal(level, index)
      if not name then break end
      if name:find "^[%a_]" then values[name] = value end
    end
  end
  return values
end

---@param sim? ylem.Simulation
---@return table environment
function scope.new(sim)
  local bindings, locals = bindings_of(sim), running_locals()
  local ylem = require "ylem"
  local provided = { ylem = ylem, help = ylem.help }
  local function get(_, name)
    if name == "sim" then return sim or process.newest.sim end
    if name == "_" then return provided._ end
    if bindings[name] then return (select(2, debug.getupvalue(bindings[name].owner, bindings[name].index))) end
    if locals[name] ~= nil then return locals[name] end
    if _G[name] ~= nil then return _G[name] end
    last_unset = provided[name] == nil and name or last_unset
    return provided[name]
  end
  local function set(_, name, value)
    if name == "_" then
      provided._ = value
    elseif name == "sim" then
      sim = value
    elseif bindings[name] then
      debug.setupvalue(bindings[name].owner, bindings[name].index, value)
      jit.flush() -- compiled code holds a local that the script never assigns as a constant
    else
      locals[name] = nil
      rawset(_G, name, value)
    end
  end
  return setmetatable(
    {},
    { __index = get, __newindex = set, sources = { bindings, locals, provided, _G, { sim = true, continue = true } } }
  )
end

---Advice on the last name that was read without having been set, if there was one since the last call.
---@param environment table
---@return string?
function scope.take_hint(environment)
  local name, names = last_unset, {}
  last_unset = nil
  if type(name) ~= "string" then return nil end
  if name == "u" or variables.is_built_in(name) then
    return ('a field is read by its name, as in sim:max "%s", or inside a function(u)'):format(
      name == "u" and "K" or name
    )
  end
  for _, source in ipairs(getmetatable(environment).sources) do
    for _, known in ipairs(text.keys(source)) do names[#names + 1] = known end
  end
  return ("'%s' was never set%s"):format(name, globals.advice(name, names))
end

return scope
