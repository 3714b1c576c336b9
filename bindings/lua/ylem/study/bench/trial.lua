-- One gauge on one of the bench's problems.
local core = require "ylem.core"
local covariant = require "ylem.formula.covariant"
local simulation = require "ylem.sim.simulation"

---@alias ylem.BenchCurve { x: number[], y: number[] }
---@alias ylem.BenchCase { name: string, n: integer, to: number, amplitude?: number, symmetry?: string, stretch?: number }

---@class ylem.BenchProblem
---@field setup fun(case: ylem.BenchCase, is_lapse_given?: boolean): table ylem.simulation's options, but the gauge
---@field rules fun(): function[]
---@field observe fun(sim: ylem.Simulation, log: ylem.BenchLog, is_last?: boolean) after every step
---@field norm fun(sim: ylem.Simulation, constraint: function): number
---@field slice_time fun(share: number, case: ylem.BenchCase): number when to keep a slice, for shares from 0 to 1
---@field slice fun(sim: ylem.Simulation, log: ylem.BenchLog): ylem.BenchCurve in invariant coordinates
---@field window fun(case: ylem.BenchCase): number[], number[] the ranges of its picture
---@field exact_marks? fun(case: ylem.BenchCase): ylem.BenchCurve in place of the log's
---@field reference? fun(case: ylem.BenchCase): table where there is no exact solution
---@field error? fun(log: ylem.BenchLog, reference: table): number

---@class ylem.BenchLog the columns of a row, and what the problem keeps for itself
---@field reason string
---@field slices ylem.BenchCurve[]
---@field marks ylem.BenchCurve events that are the same in every gauge

-- A run has stalled after this many steps for each central cell that light would cross in flat space.
local MOST_STEPS_A_CELL = 10
-- It is frozen once the lapse is below this everywhere. The data start with a lapse of about 1.
local LEAST_LAPSE = 1e-3
local SLICES = 14

local function lapse_size(u) return math.abs(u.alpha) end
local function hamiltonian(u) return u.hamiltonian end
local function momentum(u) return math.sqrt(covariant.dot(u, u.momentum, u.momentum)) end

---@param failure any
---@return string
local function without_place(failure) return (tostring(failure):gsub("^[^\n]-:%d+: ", "")) end

---Returns a function that looks at the present slice, and gives the reason to stop, if there is one.
---@param problem ylem.BenchProblem
---@param case ylem.BenchCase
---@param sim ylem.Simulation
---@param log ylem.BenchLog
---@return fun(): string?
local function watcher(problem, case, sim, log)
  local rules, kept = problem.rules(), 0
  local function is_slice_due() return kept <= SLICES and sim.t >= problem.slice_time(kept / SLICES, case) end
  local most_steps = MOST_STEPS_A_CELL * math.max(1, case.to / sim.grid.spacing)
  return function()
    problem.observe(sim, log)
    if is_slice_due() then table.insert(log.slices, problem.slice(sim, log)) end
    while is_slice_due() do kept = kept + 1 end
    for _, rule in ipairs(sim.steps > 0 and rules or {}) do
      local reason = rule(sim)
      if reason then return reason end
    end
    if sim.steps % 20 == 1 and sim:max(lapse_size) < LEAST_LAPSE then return "frozen" end
    return sim.steps > most_steps and "stalled" or nil
  end
end

---Runs to the end, and times the steps apart from the measurements.
---@param sim ylem.Simulation
---@param to number
---@param watch fun(): string?
---@param log ylem.BenchLog
local function evolve(sim, to, watch, log)
  watch()
  local resumed = core.clock()
  log.seconds = 0
  sim:stop_when(function()
    log.seconds = log.seconds + core.clock() - resumed
    local reason = watch()
    resumed = core.clock()
    return reason
  end)
  local survived, result = pcall(sim.run, sim, { to = to, progress = false })
  log.reason = survived and result.reason or sim.steps == 0 and "refused" or "breakdown"
  log.message = not survived and without_place(result) or nil
end

---@param problem ylem.BenchProblem
---@param case ylem.BenchCase
---@param gauge { slicing: any, shift: any, is_lapse_given: boolean }
---@return ylem.BenchLog
return function(problem, case, gauge)
  local options, log = problem.setup(case, gauge.is_lapse_given), { slices = {}, marks = { x = {}, y = {} } }
  options.slicing, options.shift = gauge.slicing, gauge.shift
  local is_accepted, sim = pcall(simulation.new, options)
  if not is_accepted then return { reason = "refused", message = without_place(sim) } end
  evolve(sim, case.to, watcher(problem, case, sim, log), log)
  if log.reason == "refused" then
    log = { reason = log.reason, message = log.message }
  else
    problem.observe(sim, log, true)
    log.last_slice = problem.slice(sim, log)
    log.t, log.steps = sim.t, sim.steps
    log.hamiltonian, log.momentum = problem.norm(sim, hamiltonian), problem.norm(sim, momentum)
  end
  sim:close()
  return log
end
