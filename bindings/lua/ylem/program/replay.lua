-- ylem.replay: runs a script again with the input that was once typed at its prompt.
local Folder = require "ylem.output.folder"
local check = require "ylem.util.check"
local files = require "ylem.util.files"
local output = require "ylem.output.init"
local pause = require "ylem.program.pause"
local process = require "ylem.util.process"
local prompt = require "ylem.program.prompt"
local script = require "ylem.program.script"

---@class ylem.Replay
---@field typed ylem.Typed[]
---@field next integer
local Replay = {}
Replay.__index = Replay

---Whether the run paused at this step.
---@return boolean
function Replay:is_pausing() return self.typed[self.next] ~= nil and self.typed[self.next].pause == process.steps end

---Whether Ctrl-C broke off the command in progress at this step.
---@return boolean
function Replay:is_interrupted() return self.next > 1 and self.typed[self.next - 1].interrupted == process.steps end

---@return string? code, boolean? is_void whether it was broken off before any step, and so might never end
function Replay:next_code()
  local entry = self.typed[self.next]
  if not entry or (entry.pause and entry.pause ~= process.steps) then return nil end
  self.next = self.next + 1
  process.inform("step %d> %s", entry.step, entry.code)
  return entry.code, entry.interrupted == process.steps
end

local ENTRY = check.kind(
  "a table with step and code",
  function(entry) return type(entry) == "table" and check.is_finite(entry.step) and type(entry.code) == "string" end
)

---Output goes into a new folder beside the log, or to the one named by output=... on the command line.
---@param home string
---@return fun(path: string): string
local function redirection(home)
  local wanted = process.arguments[1] and process.arguments[1]:match "^output=(.+)"
  if #process.arguments > (wanted and 1 or 0) then
    check.fail "a replay takes only output=FOLDER on the command line"
  end
  return function()
    local path = output.fresh_folder(wanted or home .. "replay")
    process.inform("the replay writes to %s", path)
    return path
  end
end

---@param options { format_version: integer, script: string|false, arguments: string[], typed: table[] }
local function run(options)
  options = check.options("ylem.replay", options, {
    format_version = { check.integer(1, 2), required = true },
    script = { check.either(check.path, check.kind("false", function(v) return v == false end)), required = true },
    arguments = {
      check.list(check.kind("name=value", function(v) return type(v) == "string" and v:find "=" end)),
      required = true,
    },
    typed = { check.list(ENTRY), required = true },
  })
  local home = process.script and process.script.path:match "^(.*/)" or ""
  local source = options.script and files.read(home .. options.script)
  local replay = setmetatable({ typed = options.typed, next = 1 }, Replay)
  Folder.redirect, process.arguments, prompt.replay = redirection(home), options.arguments, replay
  pause.keep_newest()
  if source then script.run(home .. options.script, source) end
  if replay.typed[replay.next] then pause.after_script() end
  local left = replay.typed[replay.next]
  if left then check.fail("the replay never reached step %d, where '%s' was typed", left.step, left.code) end
  Folder.redirect, prompt.replay = nil, nil
end

return { run = run }
