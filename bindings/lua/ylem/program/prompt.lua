-- The prompt: read, evaluate, print and log.
local command = require "ylem.program.command"
local complete = require "ylem.program.complete"
local core = require "ylem.core"
local log = require "ylem.program.log"
local process = require "ylem.util.process"
local resume = require "ylem.output.resume"
local scope = require "ylem.program.scope"
local signals = require "ylem.program.signals"

local prompt = {
  replay = nil, ---@type ylem.Replay? where the input comes from, while a log is replayed
}

---Piped input that had an error is a failure. At a terminal, the user has seen it and gone on.
---@return integer
function prompt.exit_status() return command.has_failed and not core.terminal_size(0) and 1 or 0 end

local HISTORY = os.getenv "HOME" and os.getenv "HOME" .. "/.ylem_history"
local editor

---@param label string
---@param environment table
---@return string? line, string? signal
local function read_line(label, environment)
  io.stdout:flush()
  if not core.terminal_size(0) then return core.read_line() end
  if not package.preload["ylem.editor"] then
    io.stderr:write(label)
    return core.read_line()
  end
  if not editor then
    editor = require "ylem.editor"
    if HISTORY then editor.load_history(HISTORY) end
  end
  local function completer(word, before, manner) return complete(word, before, manner, environment) end
  local line, signal = editor.read_line(label, completer)
  if line and HISTORY then editor.save_history(HISTORY) end
  return line, signal
end

---"help", "help name" and "?name" are short for calls of help.
---@param code string
---@return string
local function as_lua(code)
  local subject = code:match "^%s*help%s+([%w_.:]+)%s*$" or code:match "^%s*%?%s*([%w_.:]+)%s*$"
  if subject then return subject == "sim" and "help(sim)" or ("help %q"):format(subject) end
  return (code:find "^%s*help%s*$" or code:find "^%s*%?%s*$") and "help()" or code
end

---Reads lines until they make a whole piece of Lua. Ctrl-C starts again. Returns nil at the end of input.
---@param environment table
---@return string?
local function read_code(environment)
  local code
  repeat
    local line, signal = read_line(code and "  ... " or "ylem> ", environment)
    if signal == "interrupt" and core.terminal_size(0) then
      io.stderr:write "^C\n"
      code = nil
    elseif signal then
      signals.leave(environment.sim, signal)
    elseif not line then
      if core.terminal_size(0) then io.stderr:write "\n" end
      return code
    else
      code = code and code .. "\n" .. line or line
    end
  until code and not command.is_unfinished(as_lua(code))
  return code
end

---The status that some input asks to exit with.
---@param code string
---@return integer?
local function exit_request(code)
  local name, status = code:match "^%s*([%a.]+)%s*%(?%s*(%d*)%s*%)?%s*$"
  if name ~= "exit" and name ~= "quit" and (name ~= "os.exit" or not code:find "%)") then return nil end
  return tonumber(status) or prompt.exit_status()
end

---@param sim? ylem.Simulation one whose run is paused
---@param status integer
local function leave(sim, status)
  local path = resume.checkpoint(sim)
  process.exit(status, path and "the paused run is saved; ylem --resume goes on from " .. path)
end

---@class ylem.Opening
---@field is_in_run? boolean
---@field is_repeat? boolean whether it opens only to repeat what was typed before a checkpoint
---@field banner? string

---The next input, whether it is new to the simulation's journal, and whether it is to be left undone.
---@param sim any
---@param how ylem.Opening
---@param environment table
---@return string, boolean, boolean?
local function next_code(sim, how, environment)
  local repeated, is_void = resume.next_typed(sim)
  if repeated then return repeated, false, is_void end
  if how.is_repeat then return "continue", true end
  if prompt.replay then
    repeated, is_void = prompt.replay:next_code()
    return repeated or "continue", true, is_void
  end
  if how.banner then process.warn("%s", how.banner) end
  how.banner = nil
  return read_code(environment) or "continue", true
end

---Runs until `continue` or the end of input.
---@param sim? ylem.Simulation
---@param how ylem.Opening
function prompt.run(sim, how)
  local environment, opening = scope.new(sim), how.is_in_run and process.steps or nil
  local function save_log() return prompt.replay or log.save(environment.sim) end
  process.status ""
  repeat
    local code, is_new, is_void = next_code(sim, how, environment)
    local word, status = code:match "^%s*(%a+)%s*$" or code:match "^%s*(%a+)%s*%(%s*%)%s*$", exit_request(code)
    local entry = code:find "%S" and log.add(code, environment.sim, opening)
    opening = not entry and opening or nil
    save_log()
    if status then leave(how.is_in_run and sim or nil, status) end
    if is_new then resume.note_typed(sim, code) end
    if is_void or word ~= "continue" and command.run(as_lua(code), environment) then
      if entry then entry.interrupted = process.steps end
      resume.note_interruption(sim)
    end
    save_log()
  until word == "continue"
end

return prompt
