-- replay.lua in the output folder: all that was typed at the prompt, as a script that does it again.
local files = require "ylem.util.files"
local place = require "ylem.output.place"
local process = require "ylem.util.process"
local state = require "ylem.sim.state"

local log = {}

---@class ylem.Typed
---@field step integer
---@field code string
---@field pause? integer the count of steps, if this is the first input of a pause in mid-run
---@field interrupted? integer the count of steps when Ctrl-C broke it off

---@type ylem.Typed[]
local entries = {}

---@param value string
---@return string
local function quoted(value)
  if value:find "[%z\r]" or value:find "^\n" then return ("%q"):format(value) end
  local level = ""
  while (value .. "]"):find("]" .. level .. "]", 1, true) do level = level .. "=" end
  return ("[%s[%s]%s]"):format(level, value, level)
end

---@return string
local function lines()
  local written = {}
  for index, entry in ipairs(entries) do
    local function count(name) return entry[name] and ("%s = %d, "):format(name, entry[name]) or "" end
    written[index] = ("    { %s%s%scode = %s },"):format(
      count "step",
      count "pause",
      count "interrupted",
      quoted(entry.code)
    )
  end
  return table.concat(written, "\n")
end

---Writes the log, if the simulation has a folder. A full disk must not end the prompt.
---@param sim any
function log.save(sim)
  local folder = place.folder(sim)
  if not folder or folder.is_waiting or #entries == 0 then return end
  local arguments = {}
  for index, argument in ipairs(process.arguments) do arguments[index] = ("%q"):format(argument) end
  local saved, failure = pcall(function()
    if process.script then files.write(folder:claim("run_script.lua", true), process.script.source) end
    files.write(
      folder:claim("replay.lua", true),
      table.concat({
        "-- What was typed at the prompt. Run this file with ylem to repeat the steered run.",
        "-- `pause` and `interrupted` count the steps of all simulations up to a pause in mid-run, and up to a Ctrl-C.",
        'require("ylem").replay {',
        "  format_version = 2,",
        ("  script = %s,"):format(process.script and '"run_script.lua"' or "false"),
        ("  arguments = { %s },"):format(table.concat(arguments, ", ")),
        "  typed = {",
        lines(),
        "  },\n}\n",
      }, "\n")
    )
  end)
  if not saved then process.warn("the prompt's log was not saved: %s", failure) end
end

---@param code string
---@param sim any
---@param pause? integer
---@return ylem.Typed
function log.add(code, sim, pause)
  entries[#entries + 1] = { step = state.is_simulation(sim) and sim.steps or 0, code = code, pause = pause }
  return entries[#entries]
end

return log
