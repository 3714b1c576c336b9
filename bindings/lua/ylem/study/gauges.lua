-- ylem.study.gauges: each slicing with each shift, on a set of standard problems.
local Gauge = require "ylem.gauge.gauge"
local check = require "ylem.util.check"
local core = require "ylem.core"
local findings = require "ylem.study.bench.findings"
local gauge_wave = require "ylem.study.bench.gauge_wave"
local peak = require "ylem.study.bench.peak"
local process = require "ylem.util.process"
local report = require "ylem.study.report"
local run_trial = require "ylem.study.bench.trial"
local schwarzschild = require "ylem.study.bench.schwarzschild"
local shifts = require "ylem.gauge.shift"
local simulation = require "ylem.sim.simulation"
local slicings = require "ylem.gauge.slicing"
local text = require "ylem.util.text"
local workers = require "ylem.util.workers"

---@class ylem.BenchGauge
---@field slicing any as it was given
---@field shift any
---@field is_lapse_given boolean directly or by an equation, and not by its rate
---@field name string
---@field slicing_name string
---@field shift_name string

---@alias ylem.BenchTrial { problem: ylem.BenchProblem, case: ylem.BenchCase, gauge: ylem.BenchGauge, log: ylem.BenchLog }

local WHAT = "ylem.study.gauges"
local NAMES = { "collapse", "dispersal", "near_critical", "schwarzschild", "gauge_wave" }

-- The first two are the paper's cases A and B. The threshold between them is 0.7773.
local PROBLEMS = {
  collapse = { peak, peak.options { amplitude = 0.8, n = 200, stretch = 4 } },
  dispersal = { peak, peak.options { amplitude = 0.7, n = 200, stretch = 4 } },
  near_critical = { peak, peak.options { amplitude = 0.775, n = 200, stretch = 8 } },
  schwarzschild = { schwarzschild, schwarzschild.OPTIONS },
  gauge_wave = { gauge_wave, gauge_wave.OPTIONS },
}

---@param item ylem.Kind
---@return ylem.Kind
local function some(item)
  local list = check.list(item)
  return check.kind("a list of one or more, each " .. item.expected, function(v) return list.accepts(v) and #v > 0 end)
end

local OPTIONS = {
  slicings = { some(check.either(check.table, check.func)) },
  shifts = { some(check.either(check.table, check.func)), default = { shifts.zero } },
  problems = { some(check.either(check.string, check.table)), default = NAMES },
  output = { check.path },
  overwrite = { check.boolean, default = false },
}

---Those of ylem.slicing that need no argument.
---@return function[]
local function shipped_slicings()
  local list = {}
  for _, name in ipairs(text.keys(slicings)) do list[#list + 1] = pcall(slicings[name]) and slicings[name] or nil end
  return list
end

---@param given { slicings?: any[], shifts: any[] }
---@return ylem.BenchGauge[]
local function read_gauges(given)
  local gauges = {}
  for j, shift in ipairs(given.shifts) do
    for i, slicing in ipairs(given.slicings or shipped_slicings()) do
      local read = Gauge.new(slicing, shift, {}, {})
      local gauge = { slicing = slicing, shift = shift, is_lapse_given = not read.slicing.rate }
      gauge.slicing_name, gauge.shift_name = read.slicing.name or "slicing " .. i, read.shift.name or "shift " .. j
      gauge.name = gauge.slicing_name .. (read.shift.rate and ", " .. gauge.shift_name or "")
      table.insert(gauges, gauge)
    end
  end
  return gauges
end

---@param given string|table
---@return ylem.BenchCase
local function read_case(given)
  if type(given) == "string" then given = { name = given } end
  local name = check.value(WHAT .. ": a problem's name", rawget(given, "name"), check.choice(unpack(NAMES)))
  local schema = { name = { check.string } }
  for key, rule in pairs(PROBLEMS[name][2]) do schema[key] = rule end
  return check.options(("%s: %s"):format(WHAT, name), given, schema)
end

---A mistake in a problem is the caller's, and must not pass for a refusal of each gauge.
---@param given (string|table)[]
---@return ylem.BenchCase[]
local function read_cases(given)
  local cases, is_listed = {}, {}
  for index, entry in ipairs(given) do
    local case = read_case(entry)
    if is_listed[case.name] then check.fail("%s: the problem %s is listed twice", WHAT, case.name) end
    cases[index], is_listed[case.name] = case, true
  end
  for _, case in ipairs(cases) do simulation.new(PROBLEMS[case.name][1].setup(case)):close() end
  return cases
end

---Runs each job's `task`, and gives its outcome to its `take`.
---@param jobs { task: function, take: fun(outcome: ylem.Outcome) }[]
local function run_all(jobs)
  local tasks, done, is_shown = {}, 0, not process.quiet and core.terminal_size(2)
  for index, job in ipairs(jobs) do
    tasks[index] = function() return process.silently(job.task) end
  end
  workers.map(tasks, function(index, outcome)
    done = done + 1
    if is_shown then process.status(done < #jobs and ("%d of %d runs"):format(done, #jobs) or "") end
    jobs[index].take(outcome)
  end)
end

---@param case ylem.BenchCase
---@param references table<string, table> to add to
---@return table job
local function reference_job(case, references)
  local function take(outcome)
    references[case.name] = outcome.value
    if outcome.failure then
      process.warn("%s has no errors, as its reference failed: %s", case.name, outcome.failure)
    end
  end
  return { task = function() return PROBLEMS[case.name][1].reference(case) end, take = take }
end

---@param trial ylem.BenchTrial
---@return table job
local function trial_job(trial)
  local function take(outcome) trial.log = outcome.value or { reason = "breakdown", message = outcome.failure } end
  return { task = function() return run_trial(trial.problem, trial.case, trial.gauge) end, take = take }
end

---@param options? table see docs/reference.md
---@return ylem.Bench
return function(options)
  options = check.options(WHAT, options, OPTIONS)
  local gauges, cases = read_gauges(options), read_cases(options.problems)
  local files = options.output and report.open(options.output, options.overwrite)
  if process.check then process.finish_check() end
  local jobs, trials, references = {}, {}, {}
  for _, case in ipairs(cases) do
    local problem = PROBLEMS[case.name][1]
    if problem.reference then table.insert(jobs, reference_job(case, references)) end
    for _, gauge in ipairs(gauges) do
      table.insert(trials, { problem = problem, case = case, gauge = gauge })
      table.insert(jobs, trial_job(trials[#trials]))
    end
  end
  run_all(jobs)
  for _, trial in ipairs(trials) do
    local reference = references[trial.case.name]
    if reference and trial.log.t then trial.log.error = trial.problem.error(trial.log, reference) end
  end
  return findings.gather(trials, cases, references, files)
end
