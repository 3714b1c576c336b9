-- The prompt: read, evaluate, print and log.
local complete = require "ylem.program.complete"
local core = require "ylem.core"
local log = require "ylem.program.log"
local pretty = require "ylem.program.pretty"
local process = require "ylem.util.process"
local resume = require "ylem.output.resume"
local scope = require "ylem.program.scope"
local signals = require "ylem.program.signals"

local prompt = {
  replay = nil, ---@type ylem.Replay? where the input comes from, while a log is replayed
}
local has_failed = false

---Piped input that had an error is a failure. At a terminal, the user has seen it and gone on.
---@return integer
function prompt.exit_status() return has_failed and not core.terminal_size(0) and 1 or 0 end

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
  local line, signal = editor.read_line(label, function(word, before) return complete(word, before, environment) end)
  if line and HISTORY then editor.save_history(HISTORY) end
  return line, signal
end

---@param label string
---@param environment table
---@return string?
local function read_or_leave(label, environment)
  local line, signal = read_line(label, environment)
  if signal then signals.leave(environment.sim, signal) end
  return line
end

---Compiles input as an expression if it is one, and otherwise as statements. A local would vanish
---with its line, so one at the start makes a global.
---@param code string
---@return function? chunk
---@return string? message
---@return boolean? is_unfinished
local function compile(code)
  local expression, complaint = load("return " .. code:gsub("^=", ""), "=prompt", "t")
  if expression then return expression end
  local statements = code:gsub("^%s*local%s+(function%s)", "%1"):gsub("^%s*local%s+([%w_%s,]+=)", "%1")
  local chunk, message = load(statements, "=prompt", "t")
  return chunk, message, not chunk and (message .. "\n" .. complaint .. "\n"):find "near '<eof>'\n" ~= nil
end

---Reads lines until they make a whole piece of Lua. Returns nil at the end of input.
---@param environment table
---@return string?
local function read_code(environment)
  local code = read_or_leave("ylem> ", environment)
  while code and select(3, compile(code)) do
    local more = read_or_leave("  ... ", environment)
    if not more then break end
    code = code .. "\n" .. more
  end
  return code
end

---@param succeeded boolean
---@param ... any
local function report(succeeded, ...)
  if not succeeded then
    has_failed = true
    return process.warn("%s", tostring((...)))
  end
  local shown = {}
  for index = 1, select("#", ...) do shown[index] = pretty((select(index, ...))) end
  if #shown > 0 then print(table.concat(shown, "\t")) end
end

---@param code string
---@param environment table
local function evaluate(code, environment)
  local chunk, message = compile(code)
  if not chunk then return report(false, message) end
  local succeeded, failure = pcall(function() report(pcall(setfenv(chunk, environment))) end)
  if not succeeded then report(false, failure) end
end

---@class ylem.Opening
---@field is_in_run? boolean
---@field is_repeat? boolean whether it opens only to repeat what was typed before a checkpoint
---@field banner? string

---The next input, and whether it is new to the simulation's journal.
---@param sim any
---@param how ylem.Opening
---@param environment table
---@return string, boolean
local function next_code(sim, how, environment)
  local repeated = resume.next_typed(sim)
  if repeated then return repeated, false end
  if how.is_repeat then return "continue", true end
  if prompt.replay then return prompt.replay:next_code() or "continue", true end
  if how.banner then process.warn("%s", how.banner) end
  how.banner = nil
  return read_code(environment) or "continue", true
end

---Runs until `continue` or the end of input.
---@param sim? ylem.Simulation
---@param how ylem.Opening
function prompt.run(sim, how)
  local environment, opening = scope.new(sim), how.is_in_run and process.steps or nil
  process.status ""
  repeat
    local code, is_new = next_code(sim, how, environment)
    local word = code:match "^%s*(%a+)%s*$" or code:match "^%s*(%a+)%s*%(%s*%)%s*$"
    if code:find "%S" then
      log.add(code, environment.sim, opening)
      opening = nil
    end
    if not prompt.replay then log.save(environment.sim) end
    if word == "exit" or word == "quit" then process.exit(prompt.exit_status()) end
    if is_new then resume.note_typed(sim, code) end
    if word ~= "continue" then evaluate(word == "help" and "help()" or code, environment) end
    if not prompt.replay then log.save(environment.sim) end
  until word == "continue"
end

return prompt
