-- What a study returns, and the files and the picture that it writes.
local budget = require "ylem.study.budget"
local check = require "ylem.util.check"
local doubts = require "ylem.sim.doubts"
local plot = require "ylem.plot.init"
local process = require "ylem.util.process"

local findings = {}

---@class ylem.Threshold
---@field amplitude number
---@field error number
---@field shares table<string, number>
---@field compaction number
local Threshold = check.class "the result of ylem.study.threshold"

---@class ylem.Mass
---@field mass number
---@field error number
---@field shares table<string, number>
local Mass = check.class "the result of ylem.study.mass"

local HORIZON_CROSSING = "1 − (1 + rζ′)² at r_m, on the initial slice of constant K"
local SHARES = { "spacing", "step", "epsilon", "box", "bracket", "fit" }

---A value with the digits that its error leaves.
---@param value number
---@param bar number
---@return string
local function with_error(value, bar)
  local format = "%." .. math.max(0, math.min(15, 1 - math.floor(math.log10(bar)))) .. "f"
  return (format .. " ± " .. format):format(value, bar)
end

---@param found ylem.Threshold|ylem.Mass
---@return string
local function shares_of(found)
  local parts = {}
  for _, name in ipairs(SHARES) do
    parts[#parts + 1] = found.shares[name] and ("%s %.1e"):format(name, found.shares[name])
  end
  return "  shares of the error: " .. table.concat(parts, ", ")
end

---@return string
function Threshold:__tostring()
  local amplitude, compaction =
    with_error(self.amplitude, self.error), with_error(self.compaction, self.compaction_error)
  return ("threshold: amplitude = %s, compaction = %s\n%s"):format(amplitude, compaction, shares_of(self))
end

---@return string
function Mass:__tostring()
  local format = "black hole of type %s%s: M/M_H = %s, and %s at formation\n%s"
  local at_first = with_error(self.formation_mass, self.formation_error)
  return format:format(
    self.type,
    self.horizon_type and "-" .. self.horizon_type or "",
    with_error(self.mass, self.error),
    at_first,
    shares_of(self)
  )
end

---@param found table
---@param format string
---@param ... any
local function doubt(found, format, ...)
  local message = format:format(...)
  for _, known in ipairs(found.doubts) do
    if known == message then return end
  end
  table.insert(found.doubts, message)
  process.warn("%s", message)
end

---What the initial data of a profile report, and the settings in the terms of ylem.simulation.
---@param problem ylem.Problem
---@param profile ylem.Profile
---@param settings ylem.Settings
---@return table
local function describe(problem, profile, settings)
  local sim = problem:simulation(profile, settings, {})
  local initial = sim.initial
  local found = {
    compaction = initial.compaction or initial.delta,
    averaged_compaction = initial.averaged_compaction,
    q = initial.q,
    type = initial.type,
    horizon_mass = problem:entry_time(sim) / 2,
    settings = problem:describe(settings, sim),
    conventions = {
      compaction = initial.convention or HORIZON_CROSSING,
      averaged_compaction = "3/R_m³ ∫ C R² dR, up to R_m",
      q = "−R_m² C″/(4C) at R_m, in the areal radius",
      horizon_mass = "M_H = 1/2H when a H R_c = 1, in the units of the run",
    },
    doubts = doubts.list(sim),
  }
  sim:close()
  return found
end

---One row with the numbers of a result, and the shares of its error.
---@param files table
---@param name string
---@param found table
---@param columns string[]
local function write_summary(files, name, found, columns)
  local row = {}
  for _, column in ipairs(columns) do row[column] = found[column] end
  for _, share in ipairs(SHARES) do
    row[share .. "_error"], columns[#columns + 1] = found.shares[share], found.shares[share] and share .. "_error"
  end
  files:csv(name .. ".csv", columns, { row })
  files:json(name .. ".json", found)
end

---@param found ylem.Threshold
---@param path string
local function draw_approach(found, path)
  local curves, by_grid = {}, {}
  for _, run in ipairs(found.runs) do
    if run.density and found.amplitude - run.amplitude > found.error / 10 then
      local key = run.n == found.settings.n and ("n = %d"):format(run.n) or "other grids"
      if not by_grid[key] then
        by_grid[key] = { x = {}, y = {}, label = key, style = "points", width = key == "other grids" and 1 or 2 }
        table.insert(curves, by_grid[key])
      end
      table.insert(by_grid[key].x, found.amplitude - run.amplitude)
      table.insert(by_grid[key].y, run.density)
    end
  end
  plot.lines {
    file = path,
    curves = curves[1] and curves or { { x = {}, y = {} } },
    log = "xy",
    title = "threshold: A = " .. with_error(found.amplitude, found.error),
    xlabel = "distance below the threshold, in A",
    ylabel = "highest central ρ₀ τ²",
  }
end

---@param found ylem.Threshold
---@param where ylem.Location
---@param tolerance number
local function add_doubts(found, where, tolerance)
  local undecided, repaired = 0, 0
  for _, run in ipairs(where.bracket.trials) do
    undecided = undecided
      + (run.verdict == "undecided" and run.amplitude > found.low and run.amplitude < found.high and 1 or 0)
    repaired = repaired + ((run.amplitude == found.low or run.amplitude == found.high) and run.repairs or 0)
    if run.amplitude == where.bracket.high then found.settings.gauge = run.gauge end
  end
  if not found.is_within_tolerance then
    doubt(
      found,
      "the threshold's error is %.2g, short of the tolerance of %.2g:%s",
      found.error,
      tolerance,
      shares_of(found):sub(2)
    )
  end
  local predicted, uncertainty = where.bracket:predict()
  if predicted and predicted - 5 * uncertainty > found.high + 10 * found.error then
    doubt(found, "the central density does not diverge at this threshold, but points to %.6g", predicted)
  end
  if undecided > 0 then doubt(found, "%d runs inside the bracket were undecided under every gauge", undecided) end
  if repaired > 0 then doubt(found, "the fluid was repaired %d times in the runs at the bracket's ends", repaired) end
  if found.type == "II" then
    doubt(found, "these data are of type II, whose compaction falls as the amplitude rises; quote the amplitude")
  end
end

---@param hunt ylem.Hunt
---@param where ylem.Location
---@param tolerance number
---@param files? table from report.open
---@return ylem.Threshold
function findings.threshold(hunt, where, tolerance, files)
  local found = setmetatable(describe(hunt.problem, hunt.family.at(where.amplitude), where.settings), Threshold)
  found.amplitude, found.low, found.high = where.amplitude, where.low, where.high
  found.shares, found.error, found.runs = where.shares, budget.total(where.shares), hunt.log
  found.is_within_tolerance = found.error <= tolerance
  local below = describe(hunt.problem, hunt.family.at(where.amplitude - found.error), where.settings)
  found.compaction_error = math.max(math.abs(found.compaction - below.compaction), 1e-15)
  found.conventions.amplitude = "the argument of the family, midway between a run that dispersed and one that collapsed"
  found.conventions.error = "the sum of the shares"
  add_doubts(found, where, tolerance)
  if not files then return found end
  write_summary(
    files,
    "threshold",
    found,
    { "amplitude", "error", "compaction", "compaction_error", "averaged_compaction", "q", "type" }
  )
  files:csv("runs.csv", { "amplitude", "n", "verdict", "density", "gauge", "repairs" }, found.runs)
  draw_approach(found, files:path "threshold.png")
  return found
end

---@param found ylem.Mass
---@param files table
local function write_history(found, files)
  local t, rows = found.history.t, {}
  for index, mass in ipairs(found.history.mass) do rows[index] = { t = t[index], mass = mass } end
  files:csv("history.csv", { "t", "mass" }, rows)
  plot.lines {
    file = files:path "mass.png",
    curves = {
      { x = t, y = found.history.mass, label = "apparent horizon", width = 1.5 },
      { x = { t[1], t[#t] }, y = { found.mass, found.mass }, label = "after accretion", style = "dashed" },
    },
    title = "final mass: " .. with_error(found.mass, found.error),
    xlabel = "time, in Hubble times at entry",
    ylabel = "mass over the horizon mass",
    yrange = { 0, 1.1 * found.mass },
    legend = "bottom right",
  }
end

---@param problem ylem.Problem
---@param profile ylem.Profile
---@param measured { settings: ylem.Settings, history: ylem.Growth, shares: table<string, number>, first_error: number }
---@param tolerance number
---@param files? table from report.open
---@return ylem.Mass
function findings.mass(problem, profile, measured, tolerance, files)
  local found, history = setmetatable(describe(problem, profile, measured.settings), Mass), measured.history
  found.mass, found.error, found.shares = history.final, budget.total(measured.shares), measured.shares
  found.formation_mass, found.formation_error, found.formation_time =
    history.mass[1], math.max(measured.first_error, found.error), history.t[1]
  found.history, found.settings.gauge =
    { t = history.t, mass = history.mass }, problem.slicing and "the given slicing" or "puncture"
  found.horizon_type = history.is_bifurcating ~= nil and (history.is_bifurcating and "B" or "A") or nil
  found.is_within_tolerance = found.error <= tolerance * found.mass
  found.conventions.mass =
    "Christodoulou's, over horizon_mass, extrapolated to H = 0 by the law of Zel'dovich and Novikov"
  found.conventions.formation_mass = "that of the first apparent horizon, over horizon_mass; it depends on the slicing"
  found.conventions.t = "the far universe's time since the start, times H when a H R_c = 1"
  for _, message in ipairs(history.doubts) do doubt(found, "%s", message) end
  if not found.is_within_tolerance then
    doubt(
      found,
      "the mass's relative error is %.2g, short of the tolerance of %.2g",
      found.error / found.mass,
      tolerance
    )
  end
  if not files then return found end
  write_summary(
    files,
    "mass",
    found,
    { "mass", "error", "formation_mass", "formation_error", "formation_time", "compaction", "type", "horizon_type" }
  )
  write_history(found, files)
  return found
end

return findings
