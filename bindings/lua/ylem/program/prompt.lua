-- The prompt: read, evaluate, print and log.
local complete = require "ylem.program.complete"
local core = require "ylem.core"
local log = require "ylem.program.log"
local pause = require "ylem.program.pause"
local pretty = require "ylem.program.pretty"
local process = require "ylem.util.process"
local scope = require "ylem.program.scope"

local prompt = {}
local has_failed = false

---Piped input that had an error is a failure. At a terminal, the user has seen it and gone on.
---@return integer
function prompt.exit_status() return has_failed and not core.terminal_size(0) and 1 or 0 end

local HISTORY = os.getenv "HOME" and os.getenv "HOME" .. "/.ylem_history"
local editor

---@param label string
---@param environment table
---@return string?
local function read_line(label, environment)
  io.stdout:flush()
  if not core.terminal_size(0) then return io.read() end
  if not package.preload["ylem.editor"] then
    io.stderr:write(label)
    return io.read()
  end
  if not editor then
    editor = require "ylem.editor"
    if HISTORY then editor.load_history(HISTORY) end
  end
  local line = editor.read_line(label, function(word, before) return complete(word, before, environment) end)
  if line and HISTORY then editor.save_history(HISTORY) end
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
  local code = read_line("ylem> ", environment)
  while code and select(3, compile(code)) do
    local more = read_line("  ... ", environment)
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

---Runs until `continue` or the end of input.
---@param sim? ylem.Simulation
---@param is_in_run boolean
---@param banner? string
function prompt.run(sim, is_in_run, banner)
  local environment, opening = scope.new(sim), is_in_run and process.steps or nil
  process.status ""
  if banner and not pause.replay then process.warn("%s", banner) end
  repeat
    local code = (pause.replay and pause.replay:next_code() or not pause.replay and read_code(environment))
      or "continue"
    local word = code:match "^%s*(%a+)%s*$" or code:match "^%s*(%a+)%s*%(%s*%)%s*$"
    if code:find "%S" then
      log.add(environment.sim, code, opening)
      opening = nil
    end
    if word == "exit" or word == "quit" then process.exit(prompt.exit_status()) end
    if word ~= "continue" then evaluate(word == "help" and "help()" or code, environment) end
    log.save(environment.sim)
  until word == "continue"
end

return prompt
