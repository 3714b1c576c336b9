-- What the hooks that write files have in common.
local check = require "ylem.util.check"
local hooks = require "ylem.sim.hooks"
local text = require "ylem.util.text"

local hook = {}

hook.NAME = check.kind(
  "a file name without a folder, a colon or a line break",
  function(name)
    return type(name) == "string"
      and #name > 0
      and #name < 200
      and not name:find "[%z\n\r/:]"
      and not name:find "^# "
      and not name:find "^checkpoint"
  end
)

---@param sim any
---@param what string
---@return ylem.Folder
function hook.folder_of(sim, what)
  if type(sim) ~= "table" or not rawget(sim, "private") then check.fail("the hook from %s takes a simulation", what) end
  return sim.private.folder
    or check.fail('%s needs a folder: give ylem.simulation the option output = "out/name"', what)
end

---A hook that writes under a name of its own in the output folder.
---@param kind string "series" or "snapshot"
---@param name? string
---@param prepare fun(sim: ylem.Simulation) checks that it suits a simulation
---@param write fun(sim: ylem.Simulation, folder: ylem.Folder, stem: string)
---@return fun(sim: ylem.Simulation)
function hook.new(kind, name, prepare, write)
  local what, stems = "ylem.output." .. kind, setmetatable({}, { __mode = "k" })
  local function attach(sim)
    local folder = hook.folder_of(sim, what)
    if stems[folder] then return folder end
    prepare(sim)
    stems[folder] = folder:reserve(name, kind)
    return folder
  end
  local function action(sim)
    local folder = attach(sim)
    if not folder.is_waiting then write(sim, folder, stems[folder]) end
  end
  hooks.on_attach[action], hooks.labels[action] = attach, what
  return action
end

---Named things in a fixed order: first those in the list part, as names or { name, thing }, then the
---named keys in alphabetical order.
---@param what string
---@param given table
---@param kind ylem.Kind
---@return { name: string, source: any }[]
function hook.entries(what, given, kind)
  local entries, seen, count = {}, {}, 0
  local function add(name, source)
    check.value(what .. ": a name", name, check.path)
    if seen[name] then check.fail("%s has '%s' twice", what, name) end
    entries[#entries + 1], seen[name] =
      { name = name, source = check.value(("%s: %s"):format(what, name), source, kind) }, true
  end
  for _, item in ipairs(check.value("the argument of " .. what, given, check.table)) do
    if type(item) == "table" then
      add(item[1], item[2])
    else
      add(item, item)
    end
  end
  for _, name in ipairs(text.keys(given)) do add(name, given[name]) end
  for _ in pairs(given) do count = count + 1 end
  if count == 0 or count > #entries then check.fail("%s needs one or more entries, each with a name", what) end
  return entries
end

return hook
