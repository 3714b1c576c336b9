-- The bench's Gaussian peak in radiation. Its invariant is the central ρ₀ against proper time.
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local grids = require "ylem.grid"
local horizon_crossing = require "ylem.initial.horizon_crossing"
local horizons = require "ylem.analysis.horizon"
local profiles = require "ylem.profile.init"
local simulation = require "ylem.sim.simulation"
local slicings = require "ylem.gauge.slicing"
local stop = require "ylem.analysis.stop"

local peak = { xlabel = "areal radius", ylabel = "the fluid's proper time", marks = "any apparent horizon" }

local LENGTH = 8
local LEAST_REFERENCE_CELLS = 400

---@param defaults { amplitude: number, n: integer, stretch: number }
---@return ylem.Schema
function peak.options(defaults)
  return {
    amplitude = { check.positive, default = defaults.amplitude },
    symmetry = { check.choice("spherical", "axial", "octant", "none"), default = "spherical" },
    n = { check.positive, default = defaults.n },
    stretch = { check.positive, default = defaults.stretch },
    to = { check.positive, default = 30 },
  }
end

---Along the fluid's world lines, dτ/dt = α / (Lorentz factor).
---@param u table
---@return ylem.Value
local function proper_time_rate(u)
  local rate = 1 / u.lorentz
  for i = 1, 3 do rate = rate - u.v[i] * calculus.d(u.bench_tau, i) end
  return u.alpha * rate
end

---@param case ylem.BenchCase
---@return table options of ylem.simulation
function peak.setup(case)
  return {
    grid = grids.grid { n = case.n, length = LENGTH, symmetry = case.symmetry, stretch = case.stretch },
    initial = horizon_crossing { profile = profiles.gaussian { amplitude = case.amplitude } },
    fields = { bench_tau = proper_time_rate },
  }
end

---@return function[]
function peak.rules() return { stop.coordinate_shock(), stop.dispersal() } end

---Evenly spaced in the background's conformal time, more or less.
---@param share number
---@param case ylem.BenchCase
---@return number
function peak.slice_time(share, case) return case.to * share ^ 2 end

---@param sim ylem.Simulation
---@param log ylem.BenchLog
local function read_centre(sim, log)
  log.tau, log.centre = sim:at("bench_tau", 0, 0, 0), log.centre or { tau = {}, rho0 = {} }
  table.insert(log.centre.tau, log.tau)
  table.insert(log.centre.rho0, sim:at("rho0", 0, 0, 0))
end

---@param sim ylem.Simulation
---@param log ylem.BenchLog
function peak.observe(sim, log)
  read_centre(sim, log)
  local is_due = sim.steps % 8 == 0 or not log.horizon_t and horizons.is_near(sim)
  local horizon = is_due and sim:horizon()
  if not horizon then return end
  log.horizon_t, log.horizon_mass = log.horizon_t or sim.t, log.horizon_mass or horizon.mass
  table.insert(log.marks.x, 2 * horizon.irreducible_mass)
  table.insert(log.marks.y, sim:at("bench_tau", horizon.radius, 0, 0))
end

---@param sim ylem.Simulation
---@return ylem.BenchCurve
function peak.slice(sim)
  local along = { range = { 0, 0.4 * LENGTH } }
  local function areal_radius(u) return u.x * math.sqrt(u.metric[2][2]) end
  return { x = sim:line(areal_radius, along).values, y = sim:line("bench_tau", along).values }
end

---@return number[] xrange, number[] yrange
function peak.window() return { 0, 3 }, { 0, 8 } end

---The rms of a constraint, over the Hamiltonian one's largest terms.
---@param sim ylem.Simulation
---@param constraint fun(u: table): ylem.Value
---@return number
function peak.norm(sim, constraint)
  return sim:rms(function(u) return constraint(u) / (16 * math.pi * u.rho + 2 / 3 * u.K ^ 2) end)
end

---ρ₀(τ) at the centre, on a spherical grid that is at least twice as fine, until a horizon forms or the peak disperses.
---@param case ylem.BenchCase
---@return { tau: number[], rho0: number[] }
function peak.reference(case)
  local n = math.max(2 * case.n, LEAST_REFERENCE_CELLS)
  local options = peak.setup { amplitude = case.amplitude, symmetry = "spherical", n = n, stretch = case.stretch }
  options.slicing = slicings.one_plus_log()
  local sim, log = simulation.new(options), {}
  sim:every({ steps = 1 }, function() read_centre(sim, log) end)
  sim:stop_when(stop.horizon())
  for _, rule in ipairs(peak.rules()) do sim:stop_when(rule) end
  sim:run { to = case.to, progress = false }
  sim:close()
  return log.centre
end

---Lagrange's cubic through the four samples nearest to `tau`.
---@param curve { tau: number[], rho0: number[] }
---@param tau number
---@return number
local function density_at(curve, tau)
  local taus, above, sum = curve.tau, 1, 0
  while above < #taus and taus[above] < tau do above = above + 1 end
  local first = math.max(1, math.min(above - 2, #taus - 3))
  local last = math.min(first + 3, #taus)
  for i = first, last do
    local weight = 1
    for j = first, last do weight = weight * (i == j and 1 or (tau - taus[j]) / (taus[i] - taus[j])) end
    sum = sum + weight * curve.rho0[i]
  end
  return sum
end

---The worst relative error of ρ₀(τ), as far as both the run and the reference reach.
---@param log ylem.BenchLog
---@param reference { tau: number[], rho0: number[] }
---@return number
function peak.error(log, reference)
  local worst = 0
  for index, tau in ipairs(log.centre.tau) do
    if tau >= 0 and tau <= reference.tau[#reference.tau] then
      worst = math.max(worst, math.abs(log.centre.rho0[index] / density_at(reference, tau) - 1))
    end
  end
  return worst
end

return peak
