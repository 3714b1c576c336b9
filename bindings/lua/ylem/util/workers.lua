-- Independent tasks on all cores and ranks. Each runs in a forked copy of the process, alone and on one thread.
local check = require "ylem.util.check"
local core = require "ylem.core"
local json = require "ylem.util.json"
local process = require "ylem.util.process"

local workers = {}

---@class ylem.Outcome
---@field value? any
---@field failure? string
---@field is_lost? boolean whether the task's process died, so that another try may end otherwise

---@alias ylem.Ending { index: integer, outcome: ylem.Outcome }

-- In seconds: how often the ranks compare notes, and how long a worker may take to save its run.
local TICK, GRACE = 0.02, 20
local INTERRUPTED, TERMINATED = 130, 143

---How many tasks run at once. It is the same on all ranks.
---@return integer
function workers.count() return core.max_over_ranks(core.threads()) * process.ranks end

---@param status any
local function refuse_exit(status) check.fail("os.exit(%s) was called", status == nil and "" or tostring(status)) end

---@param task fun(): any
---@return string outcome as JSON
local function attempt(task)
  local exit, quiet, was_in_task = os.exit, process.quiet, process.is_in_task
  process.quiet, process.is_in_task = true, true
  rawset(os, "exit", refuse_exit)
  local succeeded, result = pcall(function() return json.encode { value = (task()) } end)
  rawset(os, "exit", exit)
  process.quiet, process.is_in_task = quiet, was_in_task
  return succeeded and result or json.encode { failure = tostring(result) }
end

---Goes back to the prompt after Ctrl-C, if the work began there, and otherwise ends the process.
---@param signal "terminate"|"interrupt"
local function leave(signal)
  process.status ""
  if signal == "interrupt" then core.interrupt_command() end
  if signal == "interrupt" and core.is_breaking() then error("interrupted", 0) end
  process.exit(signal == "interrupt" and INTERRUPTED or TERMINATED, "stopped by a signal")
end

---@param tasks (fun(): any)[]
---@param deliver fun(index: integer, outcome: ylem.Outcome)
local function run_in_turn(tasks, deliver)
  for index, task in ipairs(tasks) do
    local outcome = json.decode(attempt(task))
    local signal = core.poll_signals() or core.is_breaking() and "interrupt"
    if not (signal and outcome.failure) then deliver(index, outcome) end
    if signal then leave(signal) end
  end
end

---The life of a worker, which never returns.
---@param task fun(): any
local function work(task)
  function process.exit(_, message) core.end_worker(json.encode { failure = message or "it ended", is_lost = true }) end
  local succeeded, outcome = pcall(function()
    process.leave_ranks()
    return attempt(task)
  end)
  core.end_worker(succeeded and outcome or "")
end

---This rank's workers.
---@class ylem.Pool
---@field handles userdata[]
---@field indices integer[] of their tasks
---@field ended ylem.Ending[] those that the other ranks have not heard of
local Pool = {}
Pool.__index = Pool

---@param index integer
---@param task fun(): any
function Pool:start(index, task)
  local handle, reason = core.fork_worker()
  if handle == false then work(task) end
  if handle then
    table.insert(self.handles, handle)
    table.insert(self.indices, index)
  else
    local outcome = { failure = "cannot start a process: " .. reason, is_lost = true }
    table.insert(self.ended, { index = index, outcome = outcome })
  end
end

---Waits a moment for a worker to end, and takes the outcomes of all that have.
function Pool:collect()
  local place = core.await_workers(self.handles, TICK)
  while place do
    local handle = table.remove(self.handles, place)
    local message, ending = core.collect_worker(handle)
    core.close(handle)
    local outcome = json.decode(message) or { failure = "its process ended with " .. ending, is_lost = true }
    table.insert(self.ended, { index = table.remove(self.indices, place), outcome = outcome })
    place = core.await_workers(self.handles, 0)
  end
end

---Delivers what has ended on any rank, in the same order on all.
---@param deliver fun(index: integer, outcome: ylem.Outcome)
---@return integer[] idle how many more workers each rank can take
function Pool:share(deliver)
  local news, idle = json.encode { ended = self.ended, idle = core.threads() - #self.handles }, {}
  self.ended = {}
  for rank, encoded in ipairs(core.all_gather(news)) do
    local theirs = json.decode(encoded)
    for _, ending in ipairs(theirs.ended) do deliver(ending.index, ending.outcome) end
    idle[rank] = theirs.idle
  end
  return idle
end

---Lets the workers save their runs, unless a second Ctrl-C comes.
function Pool:stop()
  for _, handle in ipairs(self.handles) do core.stop_worker(handle) end
  local deadline = core.clock() + GRACE
  repeat
    self:collect()
    local is_waiting = #self.handles > 0 and core.clock() < deadline
  until core.poll_signals() == "interrupt" or core.max_over_ranks(is_waiting and 1 or 0) == 0
end

---@param idle integer[]
---@return integer? rank from 1
local function idlest(idle)
  local best = 1
  for rank, count in ipairs(idle) do best = count > idle[best] and rank or best end
  return idle[best] > 0 and best or nil
end

---All ranks hear the same news, and so agree on which takes the next task.
---@param tasks (fun(): any)[]
---@param deliver fun(index: integer, outcome: ylem.Outcome)
---@return string? signal
function Pool:run(tasks, deliver)
  local started, left = 0, #tasks
  local function count(index, outcome)
    left = left - 1
    deliver(index, outcome)
  end
  while true do
    local signal = core.poll_signals()
    if signal then self:stop() end
    local idle = self:share(function(index, outcome)
      if not (signal and outcome.is_lost) then count(index, outcome) end
    end)
    if signal or left == 0 then return signal end
    while started < #tasks and idlest(idle) do
      local rank = idlest(idle)
      started, idle[rank] = started + 1, idle[rank] - 1
      if rank == process.rank + 1 then self:start(started, tasks[started]) end
    end
    self:collect()
  end
end

---@param tasks (fun(): any)[]
---@param deliver fun(index: integer, outcome: ylem.Outcome)
local function run_forked(tasks, deliver)
  local pool, was_polling = setmetatable({ handles = {}, indices = {}, ended = {} }, Pool), core.set_polling(true)
  local signal = check.finally(function()
    for _, handle in ipairs(pool.handles) do core.close(handle) end
    core.set_polling(was_polling)
  end, pool.run, pool, tasks, deliver)
  if signal then leave(signal) end
end

---Runs the tasks, and returns their outcomes in the same order. All ranks call this together, and all get every
---outcome and every call of `on_done`, which may therefore use files. With one core in all, inside another task, or
---under --check, the tasks run in turn in this process.
---@param tasks (fun(): any)[] each returns a value that JSON can hold
---@param on_done? fun(index: integer, outcome: ylem.Outcome)
---@return ylem.Outcome[]
function workers.map(tasks, on_done)
  process.require_together "workers"
  local outcomes = {}
  local run = (process.check or workers.count() == 1) and run_in_turn or run_forked
  run(tasks, function(index, outcome)
    outcomes[index] = outcome
    if on_done then on_done(index, outcome) end
  end)
  return outcomes
end

return workers
