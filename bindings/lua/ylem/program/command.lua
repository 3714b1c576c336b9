-- Running one command at the prompt, so that Ctrl-C can break it off.
local check = require "ylem.util.check"
local core = require "ylem.core"
local pretty = require "ylem.program.pretty"
local process = require "ylem.util.process"
local scope = require "ylem.program.scope"
local script = require "ylem.program.script"
local vm = require "jit.util"

local command = { has_failed = false }

local INTERRUPTED = "interrupted"
local depth = 0

-- A compiled loop never looks for a signal, so the user's own functions are interpreted while a command runs.
local users_functions = setmetatable({}, { __mode = "k" })
jit.attach(function(prototype)
  if not check.is_library(vm.funcinfo(prototype).source) then users_functions[prototype] = true end
end, "bc")

---@param switch function jit.on or jit.off
local function compile_users_functions(switch)
  for prototype in next, users_functions do switch(prototype) end
end

-- What a user of Python may have meant.
local HABITS = {
  { "!=", "Lua writes != as ~=" },
  { "%*%*", "Lua writes ** as ^" },
  { "[%w_%]]%s*[-+*/]=", "Lua has no += or the like; write x = x + 1" },
  { "^%s*#%s", "a comment starts with --" },
  { "=%s*%[[^%[=]", "a list is written { 1, 2, 3 }" },
  { "%([%w_]+%s*=[^=]", "named options go in braces, as in sim:run { to = 5 }" },
  { ":%s*$", "a block is written `if ... then ... end` or `for ... do ... end`" },
  { "^%s*def%s", "a function is written `function name(x) ... end`" },
  { "^%s*import%s", "`math` and `ylem` are loaded already; for other modules, use require" },
}

---Compiles input as an expression if it is one, and otherwise as statements. A local would vanish
---with its line, so one at the start makes a global.
---@param code string
---@return function? chunk
---@return string? message
---@return boolean? is_unfinished
local function compile(code)
  local expression, complaint = load("return " .. code:gsub("^=", ""), "=prompt", "t")
  -- A tail call would leave no frame for an error to name.
  if expression then
    return code:find "%S" and load("return select(1, " .. code:gsub("^=", "") .. "\n)", "=prompt", "t") or expression
  end
  local statements = code:gsub("^%s*local%s+(function%s)", "%1"):gsub("^%s*local%s+([%w_%s,]+=)", "%1")
  local chunk, message = load(statements, "=prompt", "t")
  if chunk then return chunk end
  if (message .. "\n" .. complaint .. "\n"):find "near '<eof>'\n" and not code:find ":%s*$" then
    return nil, message, true
  end
  for _, habit in ipairs(HABITS) do
    if code:find(habit[1]) then return nil, ("%s; %s"):format(message, habit[2]) end
  end
  return nil, message
end

---@param code string
---@return boolean?
function command.is_unfinished(code) return (select(3, compile(code))) end

---@return boolean
function command.is_running() return depth > 0 end

---Ends the command in progress, from a place where the simulation is whole.
function command.interrupt()
  core.interrupt_command()
  error(INTERRUPTED, 0)
end

---@param environment table
---@param ... any
---@return boolean whether it is anything but nil
local function show(environment, ...)
  local shown = {}
  for index = 1, select("#", ...) do shown[index] = pretty((select(index, ...))) end
  if #shown == 0 then return true end
  print(table.concat(shown, "\t"))
  if ... ~= nil then environment._ = ... end
  return ... ~= nil
end

---@param code string
---@param environment table
---@return boolean was_interrupted
function command.run(code, environment)
  local chunk, failure = compile(code)
  local succeeded, was_broken_off = false, false
  if chunk then
    depth = depth + 1
    compile_users_functions(jit.off)
    jit.flush()
    core.begin_command("@" .. check.library_folder)
    succeeded, failure = xpcall(
      function() return show(environment, setfenv(chunk, environment)()) end,
      function(raised) return raised == INTERRUPTED and raised or script.explain(raised) end
    )
    was_broken_off, depth = core.end_command(), depth - 1
    if depth > 0 then core.begin_command("@" .. check.library_folder) end
    compile_users_functions(depth > 0 and jit.off or jit.on)
  end
  local hint = scope.take_hint(environment)
  if succeeded and hint and not failure then process.warn("%s", hint) end
  if succeeded then return false end
  command.has_failed = true
  process.warn("%s", was_broken_off and INTERRUPTED or tostring(failure) .. (hint and "; " .. hint or ""))
  return was_broken_off or failure == INTERRUPTED
end

return command
