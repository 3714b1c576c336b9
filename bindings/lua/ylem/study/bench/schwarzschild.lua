-- The bench's black hole of unit mass, from its isotropic slice with α = 1. Its invariant is the Misner-Sharp mass.
local adm = require "ylem.initial.adm"
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local grids = require "ylem.grid"
local stop = require "ylem.analysis.stop"

local hole = { xlabel = "areal radius R / M", ylabel = "Kerr-Schild time (v − R) / M", marks = "the event horizon" }

-- Measurements end at the radius OUTER, which no light from the box's edge reaches in the default time.
local LENGTH, OUTER = 160, 10
local THROAT = 0.5 -- its isotropic radius, M/2
local LEAST_CELLS = 4 -- between the puncture and a place that can be read
local ALONG = { range = { OUTER / 400, OUTER }, points = 400 }

hole.OPTIONS = {
  n = { check.positive, default = 300 },
  stretch = { check.positive, default = 12 },
  to = { check.positive, default = 30 },
}

---@param case ylem.BenchCase
---@return table options of ylem.simulation
function hole.setup(case)
  local function gamma(x, y, z)
    local g = (1 + THROAT / math.sqrt(x * x + y * y + z * z)) ^ 4
    return { { g, 0, 0 }, { 0, g, 0 }, { 0, 0, g } }
  end
  return {
    grid = grids.grid { n = case.n, length = LENGTH, symmetry = "spherical", stretch = case.stretch },
    fluid = false,
    initial = adm { gamma = gamma, centre = { 0, 0, 0 } },
    fields = { bench_tau = function(u) return u.alpha end },
  }
end

---@return function[]
function hole.rules() return { stop.coordinate_shock() } end

---@param share number
---@param case ylem.BenchCase
---@return number
function hole.slice_time(share, case) return case.to * share ^ 2 end

-- These formulas hold on the x axis.
local function areal_radius(u) return u.x * math.sqrt(u.metric[2][2]) end
local function radial_scale(u) return math.sqrt(u.metric[1][1]) end
local function R_along_slice(u) return calculus.d(areal_radius(u), 1) / radial_scale(u) end
local function R_along_normal(u) return -areal_radius(u) * (u.A[2][2] / u.gamma[2][2] + u.K / 3) end
local function outgoing(u) return R_along_normal(u) + R_along_slice(u) end
local function ingoing(u) return R_along_normal(u) - R_along_slice(u) end
local function mass(u) return areal_radius(u) / 2 * (1 + outgoing(u) * ingoing(u)) end

-- The advanced time v is constant on ingoing light, and grows by −1/ingoing in a unit of proper length or time.
local function v_slope(u) return -radial_scale(u) / ingoing(u) end
local function v_rate(u) return -(u.alpha + u.beta[1] * radial_scale(u)) / ingoing(u) end

---A formula's values from OUTER in to the horizon.
---@param sim ylem.Simulation
---@param formula fun(u: table): ylem.Value
---@return number[]
local function outside(sim, formula)
  local values, kept = sim:line(formula, ALONG).values, {}
  local margin = sim:line(function(u) return math.min(outgoing(u), -ingoing(u)) end, ALONG).values
  for index = #values, 1, -1 do
    kept[#kept + 1] = values[index]
    if margin[index - 1] and margin[index - 1] <= 0 then break end
  end
  return kept
end

---Follows v at OUTER by the trapezoid rule, from its value R + 2M ln(R/2M − 1) on the first slice.
---@param sim ylem.Simulation
---@param log ylem.BenchLog
local function follow_advanced_time(sim, log)
  local rate, last = sim:at(v_rate, OUTER, 0, 0), log.anchor
  local R = not last and sim:at(areal_radius, OUTER, 0, 0)
  local v = last and last.v + (sim.t - last.t) * (rate + last.rate) / 2 or R + 2 * math.log(R / 2 - 1)
  log.anchor = { t = sim.t, v = v, rate = rate }
end

---Follows the normal observer who starts at the throat, dr/dt = −β, by Heun's method. It stands in for a centre,
---until a shift has drawn it so near the puncture that the cells do not resolve it.
---@param sim ylem.Simulation
---@param log ylem.BenchLog
local function follow_throat(sim, log)
  local last = log.throat or { t = sim.t, r = THROAT, beta = 0 }
  if last.r < math.min(THROAT, LEAST_CELLS * sim.grid.spacing) then return end
  local dt = sim.t - last.t
  local beta = sim:at("beta_x", last.r - dt * last.beta, 0, 0)
  log.throat = { t = sim.t, r = last.r - dt * (beta + last.beta) / 2, beta = beta }
  log.tau = sim:at("bench_tau", log.throat.r, 0, 0)
end

---@param sim ylem.Simulation
---@param log ylem.BenchLog
---@param is_last? boolean
function hole.observe(sim, log, is_last)
  follow_advanced_time(sim, log)
  follow_throat(sim, log)
  if sim.steps % 20 > 0 and not is_last then return end
  for _, M in ipairs(outside(sim, mass)) do log.error = math.max(log.error or 0, math.abs(M - 1)) end
end

---The slice from OUTER in to the throat's observer.
---@param sim ylem.Simulation
---@param log ylem.BenchLog
---@return ylem.BenchCurve
function hole.slice(sim, log)
  local R, slope = sim:line(areal_radius, ALONG), sim:line(v_slope, ALONG).values
  local curve, v = { x = {}, y = {} }, log.anchor.v
  for index = ALONG.points, 2, -1 do
    table.insert(curve.x, R.values[index])
    table.insert(curve.y, v - R.values[index])
    if slope[index - 1] <= 0 or R.x[index - 1] < log.throat.r then break end
    v = v - (R.x[index] - R.x[index - 1]) * (slope[index] + slope[index - 1]) / 2
  end
  return curve
end

---@param case ylem.BenchCase
---@return number[] xrange, number[] yrange
function hole.window(case) return { 0, 8 }, { -8, case.to + 4 } end

---@param case ylem.BenchCase
---@return ylem.BenchCurve
function hole.exact_marks(case) return { x = { 2, 2 }, y = select(2, hole.window(case)) } end

---The rms of a constraint along the radius, outside the horizon.
---@param sim ylem.Simulation
---@param constraint fun(u: table): ylem.Value
---@return number
function hole.norm(sim, constraint)
  local values, sum = outside(sim, constraint), 0
  for _, value in ipairs(values) do sum = sum + value ^ 2 end
  return math.sqrt(sum / #values)
end

return hole
