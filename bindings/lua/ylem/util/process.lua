-- What holds for the whole process: the command line's settings, MPI ranks, and messages to the user.
local check = require "ylem.util.check"
local core = require "ylem.core"
local json = require "ylem.util.json"

local process = {
  started = core.clock(),
  quiet = false, ---no progress reports
  resume = false,
  overwrite = false,
  check = false, ---validate the script without running it
  script = nil, ---@type { path: string, source: string }?
  arguments = {}, ---@type string[] the name=value words
  parameters = {}, ---@type table<string, any> the values in force
  is_apart = false, ---whether each rank is filling in its own cells
  is_in_task = false, ---whether this is one of the tasks of util/workers.lua
  point = nil, ---@type string? the point of a scan that is being computed, as it can stand in a path
  steps = 0, ---taken by all simulations together
  runs = 0, ---how many are in progress, since the prompt last opened
  newest = setmetatable({}, { __mode = "v" }), ---its `sim` was the last to be made or run
}

process.rank, process.ranks = core.rank()

---Ends the process. The program replaces this with a version that also ends MPI.
---@param status integer
---@param message? string
function process.exit(status, message)
  if message then io.stderr:write("ylem: ", message, "\n") end
  os.exit(status)
end

---Ends a --check that has reached the first run, or the end of the script.
function process.finish_check()
  print(process.script.path .. ": no mistakes found before the first step")
  process.exit(0)
end

---Refuses something that all ranks must do together, while they are not.
---@param what string
function process.require_together(what)
  if not process.is_apart then return end
  check.fail("under MPI, initial data cannot use %s: each rank calls the function for other cells", what)
end

local is_alone = process.ranks == 1

local on_leaving = {}

---Adds something to do in a worker, once it is rank 0 of 1.
---@param action fun()
function process.when_leaving_ranks(action) on_leaving[#on_leaving + 1] = action end

---Makes a newly forked worker act as the only process.
function process.leave_ranks()
  process.rank, process.ranks, is_alone = 0, 1, true
  for _, action in ipairs(on_leaving) do action() end
end

---Runs `action` on the first rank only, and gives its result, or its error, to all ranks.
---@generic T
---@param action fun(): T a value that JSON can hold, or nil
---@return T
function process.once(action)
  if is_alone then return (action()) end
  process.require_together "files or commands"
  local outcome = {}
  is_alone = true -- the other ranks will not come to any `once` inside the action
  if process.rank == 0 then
    outcome.succeeded, outcome.value = pcall(action)
  end
  is_alone = false
  outcome = json.decode(core.broadcast(json.encode(outcome)))
  if not outcome.succeeded then error(outcome.value, 0) end
  return outcome.value
end

---Seconds since the process started, the same on all ranks.
---@return number
function process.elapsed()
  process.require_together "the clock"
  return core.max_over_ranks(core.clock() - process.started)
end

local has_status, is_silent = false, false

---Shows a line that the next one replaces. An empty line clears it.
---@param line string
function process.status(line)
  if process.rank ~= 0 or (line == "" and not has_status) then return end
  io.stderr:write("\r\27[K", line)
  has_status = line ~= ""
end

---Something that the user must hear, even with --quiet.
---@param format string
---@param ... any
function process.warn(format, ...)
  if is_silent then return end
  process.status ""
  io.stdout:flush()
  if process.rank == 0 then io.stderr:write("ylem: ", format:format(...), "\n") end
end

---@param format string
---@param ... any
function process.inform(format, ...)
  if not process.quiet then process.warn(format, ...) end
end

---Runs `body` without its warnings, for a study that weighs the doubts of its runs itself.
---@param body function
---@param ... any
---@return any ...
function process.silently(body, ...)
  local was_silent = is_silent
  is_silent = true
  return check.finally(function() is_silent = was_silent end, body, ...)
end

return process
