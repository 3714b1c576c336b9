-- What the hooks that write files have in common.
local check = require "ylem.util.check"
local hooks = require "ylem.sim.hooks"
local place = require "ylem.output.place"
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

---@class ylem.Writer
---@field prepare? fun(sim: ylem.Simulation) checks that it suits a simulation
---@field write fun(sim: ylem.Simulation, folder: ylem.Folder, stem: string)
---@field check_resume fun(sim: ylem.Simulation, folder: ylem.Folder, stem: string, saved: table) refuses to go on with files that hold something else
---@field uses? function[] the script's functions that it calls

---A hook that writes under a name of its own in the output folder.
---@param kind string "series" or "snapshot"
---@param name? string
---@param writer ylem.Writer
---@return fun(sim: ylem.Simulation)
function hook.new(kind, name, writer)
  local label, stems = "ylem.output." .. kind, setmetatable({}, { __mode = "k" })
  local function attach(sim)
    local folder = place.required_folder(sim, label)
    if stems[folder] then return end
    if writer.prepare then writer.prepare(sim) end
    stems[folder] = folder:reserve(name, kind)
    place.add_check(sim, function(saved) writer.check_resume(sim, folder, stems[folder], saved) end)
  end
  local function write(sim)
    local folder = place.folder(sim)
    if writer.uses or not folder.is_waiting then writer.write(sim, folder, stems[folder]) end
  end
  return hooks.shipped({ label = label, attach = attach, uses = writer.uses }, write)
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
