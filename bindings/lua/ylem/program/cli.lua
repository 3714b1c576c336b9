-- The command line of the `ylem` program.
local act_as_one = require "ylem.program.ranks"
local check = require "ylem.util.check"
local core = require "ylem.core"
local files = require "ylem.util.files"
local params = require "ylem.program.params"
local pause = require "ylem.program.pause"
local process = require "ylem.util.process"
local prompt = require "ylem.program.prompt"
local script = require "ylem.program.script"

local USAGE = [[
Usage: ylem [options] [SCRIPT] [name=value ...]

Runs a Lua script, or without one opens the prompt. name=value sets the script's parameters.
Results go to standard output, and progress to standard error.

  -i             open the prompt after the script
  --resume       go on from the newest checkpoint in the script's output folder
  --overwrite    replace the run that the output folder holds
  --check        validate the script and state its memory need, without running it
  --threads N    use N threads
  --quiet        report no progress
  --new NAME     write a commented starter script
  --version      show the version and the kernel in use
  --help         show this; after a SCRIPT, show its parameters]]

local FLAGS =
  { "-i", "--resume", "--overwrite", "--check", "--quiet", "--version", "--help", "-h", "--threads", "--new" }
local TAKES_VALUE = { ["--threads"] = true, ["--new"] = true }

---@param words string[]
---@return table<string, string|boolean> by flag, and "script"
local function parse(words)
  local given, named, index = {}, {}, 1
  while words[index] do
    local word = words[index]
    local name, value = word:match "^([%w_-]+)=(.*)$"
    if word:find "^%-" then
      local flag = check.value("an option", name or word, check.choice(unpack(FLAGS)))
      if TAKES_VALUE[flag] and not value then
        index, value = index + 1, words[index + 1] or check.fail("%s needs a value", flag)
      end
      if value and not TAKES_VALUE[flag] then check.fail("%s takes no value", flag) end
      given[flag] = value or true
    elseif name then
      if named[name] then check.fail("%s is given twice on the command line", name) end
      named[name], process.arguments[#process.arguments + 1] = true, word
    elseif given.script then
      check.fail("'%s' is not of the form name=value, and the script is already %s", word, given.script)
    else
      given.script = word
    end
    index = index + 1
  end
  return given
end

---@param name string
local function write_starter(name)
  local path = name:gsub("%.lua$", "") .. ".lua"
  if files.inspect(path) then check.fail("%s exists already", path) end
  local folder = ("%q"):format("out/" .. path:match "([^/]*)%.lua$")
  files.write(
    path,
    (files.read(check.library_folder .. "program/starter.lua"):gsub('"out/starter"', function() return folder end))
  )
  print(("Wrote %s. Run it with: ylem %s"):format(path, path))
end

---@param given table
local function apply(given)
  if given["--resume"] and given["--overwrite"] then check.fail "--resume and --overwrite contradict each other" end
  for _, flag in ipairs { "--resume", "--check" } do
    if given[flag] and not given.script then check.fail("%s needs a script", flag) end
  end
  if given["--threads"] then
    core.threads(check.value("--threads", tonumber(given["--threads"]) or given["--threads"], check.integer(1, 1024)))
  end
  process.quiet, process.resume, process.overwrite, process.check =
    given["--quiet"], given["--resume"], given["--overwrite"], given["--check"]
  params.wants_help = given["--help"] or given["-h"]
  if given.script and not given["-i"] then return end
  if process.ranks > 1 then check.fail "the prompt cannot work under MPI, where the ranks share no terminal" end
  pause.keep_newest()
end

---@param given table
---@param ylem table
local function work(given, ylem)
  apply(given)
  if given.script then
    local succeeded, failure = pcall(script.run, given.script, files.read(given.script, 64e6))
    if not succeeded and not given["-i"] then error(failure, 0) end
    if not succeeded then process.warn("%s", failure) end
    if process.check and succeeded then process.finish_check() end
  end
  if given.script and not given["-i"] then return end
  params.check_consumed()
  local is_terminal = core.terminal_size(0)
  pause.after_script(
    is_terminal and ("version %s. Type help() for help, and Ctrl-D to leave"):format(ylem.version) or nil
  )
  process.exit(prompt.exit_status())
end

---@param words string[]
local function main(words)
  local given, ylem = parse(words), require "ylem"
  if given["--version"] then
    print(
      ("ylem %s (%s kernel, %d threads, %s, %s)"):format(
        ylem.version,
        ylem.kernel,
        ylem.threads(),
        core.has_mpi and "MPI" or "no MPI",
        jit.version
      )
    )
  elseif (given["--help"] or given["-h"]) and not given.script then
    print(USAGE)
  elseif given["--new"] then
    write_starter(given["--new"])
  else
    rawset(_G, "arg", { [-1] = words[0], [0] = given.script, unpack(process.arguments) })
    work(given, ylem)
  end
end

---@param words string[] the command line, with the program at index 0
---@param finish fun(status: integer, message?: string)
return function(words, finish)
  process.exit = finish
  rawset(os, "exit", function(status) finish(status == false and 1 or tonumber(status) or 0) end)
  io.stdout:setvbuf "line"
  core.catch_signals()
  act_as_one()
  local succeeded, failure = pcall(main, words)
  process.status ""
  finish(succeeded and 0 or 1, not succeeded and tostring(failure) or nil)
end
