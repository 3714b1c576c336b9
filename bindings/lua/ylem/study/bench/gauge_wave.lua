-- The bench's gauge wave: flat space, from a slice of ds² = H (−dt² + dx²) + dy² + dz² with H = 1 − A sin 2π(x − t).
-- Each point carries its Minkowski coordinates T and X, which must give back the evolved metric.
local adm = require "ylem.initial.adm"
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local grids = require "ylem.grid"
local stop = require "ylem.analysis.stop"

local wave = { xlabel = "Minkowski X", ylabel = "Minkowski T" }

local TURN = 2 * math.pi
local FRACTION = check.kind("a number between 0 and 1", function(v) return check.positive.accepts(v) and v < 1 end)

wave.OPTIONS = {
  amplitude = { FRACTION, default = 0.5 },
  n = { check.positive, default = 100 },
  to = { check.positive, default = 3 },
}

---@param along number
---@param across number
---@return number[][]
local function diagonal(along, across) return { { along, 0, 0 }, { 0, across, 0 }, { 0, 0, across } } end

---The normal is (cosh θ, sinh θ) in (T, X), and its rapidity θ grows with the acceleration. X − x is periodic.
---@param A number
---@return ylem.Fields
local function embedding(A)
  local function ripple(u) return A / (2 * TURN) * math.cos(TURN * u.x) end
  return {
    bench_tau = function(u) return u.alpha end,
    bench_rapidity = {
      rate = function(u) return calculus.d(u.alpha, 1) / math.sqrt(u.metric[1][1]) end,
      initial = function(u) return -math.log(1 - A * math.sin(TURN * u.x)) / 2 end,
    },
    bench_T = {
      rate = function(u) return u.alpha * math.cosh(u.bench_rapidity) end,
      initial = function(u) return -ripple(u) end,
    },
    bench_offset = {
      rate = function(u) return u.alpha * math.sinh(u.bench_rapidity) + u.beta[1] end,
      initial = ripple,
    },
  }
end

---@param case ylem.BenchCase
---@param is_lapse_given? boolean by the slicing, so that the data have no say in it
---@return table options of ylem.simulation
function wave.setup(case, is_lapse_given)
  local A = case.amplitude
  local function H(x) return 1 - A * math.sin(TURN * x) end
  return {
    grid = grids.grid { n = case.n, length = 1, symmetry = "planar" },
    fluid = false,
    initial = adm {
      gamma = function(x) return diagonal(H(x), 1) end,
      K = function(x) return diagonal(-A * TURN * math.cos(TURN * x) / (2 * math.sqrt(H(x))), 0) end,
      alpha = not is_lapse_given and function(x) return math.sqrt(H(x)) end or nil,
    },
    fields = embedding(A),
  }
end

---@return function[]
function wave.rules() return { stop.coordinate_shock() } end

---The first crossing only: over many, the ripples would be too small to see.
---@param share number
---@return number
function wave.slice_time(share) return share end

---How far the metric is from the one that Minkowski's induces on the slice.
---@param u table
---@return ylem.Value
local function departure_from_flatness(u)
  local induced = (1 + calculus.d(u.bench_offset, 1)) ^ 2 - calculus.d(u.bench_T, 1) ^ 2
  return math.max(math.abs(induced / u.metric[1][1] - 1), math.abs(u.metric[2][2] - 1))
end

---@param sim ylem.Simulation
---@param log ylem.BenchLog
---@param is_last? boolean
function wave.observe(sim, log, is_last)
  if sim.steps % 10 > 0 and not is_last then return end
  log.tau = sim:at("bench_tau", 0, 0, 0)
  log.error = math.max(log.error or 0, unpack(sim:line(departure_from_flatness).values))
end

---@param sim ylem.Simulation
---@return ylem.BenchCurve
function wave.slice(sim)
  return { x = sim:line(function(u) return u.x + u.bench_offset end).values, y = sim:line("bench_T").values }
end

---@return number[] xrange, number[] yrange
function wave.window() return { -0.6, 0.6 }, { -0.1, 1.1 } end

---@param sim ylem.Simulation
---@param constraint fun(u: table): ylem.Value
---@return number
function wave.norm(sim, constraint) return sim:rms(constraint) end

return wave
