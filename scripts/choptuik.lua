-- Choptuik's critical collapse of a massless scalar, χ = η exp(−r²). It bisects for the threshold to the last digits of
-- a double, with boxes that follow the pulse down through twenty levels. Then it measures the echoes and the exponent.
-- The defaults take about 4 minutes.
local ylem = require "ylem"

local p = ylem.params {
  low = 0.3, -- an amplitude that disperses
  high = 0.31, -- and one that collapses
  tolerance = 1e-15, -- of the threshold η*
  resolution = 16, -- cells for each length on which a field bends
  levels = 26, -- at most
  output = ylem.output.fresh_folder "out/choptuik",
}
local NEAREST, FARTHEST = 1e3 * p.tolerance, 1e-4 -- the gaps η* − η over which the exponent is fitted

-- A cell's width over the shortest length in the scalar, the metric and the lapse.
local function criterion(u)
  local function bend(f) return math.abs(ylem.d(ylem.d(f, 1), 1)) end
  local scalar = 4 * bend(u.chi) + 16 * ylem.d(u.chi, 1) ^ 2
  local metric = bend(u.W) / u.W + bend(u.gamma[1][1]) / u.gamma[1][1] + bend(u.alpha)
  return p.resolution * u.spacing[1] * math.sqrt(scalar + metric)
end

local function density(u) return u.rho end

-- Notes the centre at every step, and the highest density there.
local function run(eta)
  local function chi(x, y, z) return eta * math.exp(-x * x - y * y - z * z) end
  local sim = ylem.simulation {
    grid = ylem.grid { n = 128, length = 16, symmetry = "spherical" },
    fluid = false,
    matter = { ylem.matter.scalar { name = "chi" } },
    initial = ylem.initial.constrained { fields = { chi = chi }, centre = { 0, 0, 0 } },
    slicing = ylem.slicing.one_plus_log { reference = "none" },
    fields = { tau = function(u) return u.alpha end },
  }
  local seen = { eta = eta, tau = {}, chi = {}, peak = 0, levels = 0 }
  sim:every({ steps = 1 }, ylem.refine.follow { levels = p.levels, criterion = criterion })
  sim:every({ steps = 1 }, function()
    table.insert(seen.tau, sim:at("tau", 0, 0, 0))
    table.insert(seen.chi, sim:at("chi", 0, 0, 0))
    seen.peak, seen.levels = math.max(seen.peak, sim:at(density, 0, 0, 0)), math.max(seen.levels, #sim:levels())
  end)
  sim:stop_when(ylem.stop.horizon { every = 4 })
  sim:stop_when(function() return sim.steps % 4 == 0 and sim:max(density) < seen.peak / 100 and "dispersal" end)
  seen.reason = sim:run({ to = 30, progress = false }).reason
  sim:close()
  return seen
end

local dispersed = {}
local low, high = ylem.threshold {
  low = p.low,
  high = p.high,
  tolerance = p.tolerance,
  collapses = function(eta)
    local seen = run(eta)
    dispersed[#dispersed + 1] = seen.reason == "dispersal" and seen or nil
    return seen.reason
  end,
}
local nearest = dispersed[#dispersed]
print(("η* = %.15f, found with up to %d levels"):format((low + high) / 2, nearest.levels))

-- χ changes sign twice in each echo, at proper times whose gaps shrink by exp(−Δ/2). The first gap still remembers the
-- pulse, and the last has left the critical solution.
local function zeros_of(seen)
  local zeros, tau, chi = {}, seen.tau, seen.chi
  for n = 2, #chi do
    local zero = chi[n] * chi[n - 1] < 0 and tau[n] - chi[n] * (tau[n] - tau[n - 1]) / (chi[n] - chi[n - 1])
    if zero and #zeros > 1 and zero - zeros[#zeros] > zeros[#zeros] - zeros[#zeros - 1] then break end
    zeros[#zeros + 1] = zero or nil
  end
  return zeros
end

local zeros, numbers, gaps = zeros_of(nearest), {}, {}
for n = 2, #zeros - 2 do numbers[n - 1], gaps[n - 1] = n, math.log(zeros[n + 1] - zeros[n]) end
assert(#gaps >= 3, "too few echoes to measure; lower the tolerance")
local echoes = ylem.fit_line(numbers, gaps)
print(
  ("%.1f echoes, with the period Δ = %.3f ± %.3f"):format((#zeros - 1) / 2, -2 * echoes.slope, 2 * echoes.slope_error)
)

-- Below the threshold, the highest density goes as (η* − η)^(−2γ), with a small periodic wiggle.
local scaling = { x = {}, y = {}, style = "points", label = "runs that disperse" }
for _, seen in ipairs(dispersed) do
  if high - seen.eta > NEAREST and high - seen.eta < FARTHEST then
    table.insert(scaling.x, math.log(high - seen.eta))
    table.insert(scaling.y, math.log(seen.peak))
  end
end
local fit = ylem.fit_line(scaling.x, scaling.y)
print(("exponent γ = %.3f ± %.3f, from %d runs"):format(-fit.slope / 2, fit.slope_error / 2, #scaling.x))

local shrinking = math.exp(echoes.slope)
local last = zeros[#zeros - 1] + (zeros[#zeros - 1] - zeros[#zeros - 2]) * shrinking / (1 - shrinking) -- τ*
local centre = { x = {}, y = {} }
for n, tau in ipairs(nearest.tau) do
  if tau < math.min(last, zeros[#zeros]) then
    centre.x[n], centre.y[n] = -math.log(last - tau), nearest.chi[n]
  end
end
local ends = { scaling.x[1], scaling.x[#scaling.x] }
local line = { x = ends, y = { fit.intercept + fit.slope * ends[1], fit.intercept + fit.slope * ends[2] } }
line.label = ("γ = %.3f"):format(-fit.slope / 2)
local picture = ylem.plot.panels {
  file = p.output .. "/choptuik.png",
  title = "Choptuik's critical collapse",
  charts = {
    {
      curves = { centre },
      title = ("Δ = %.3f"):format(-2 * echoes.slope),
      xlabel = "−ln(τ* − τ)",
      ylabel = "χ at the centre",
    },
    { curves = { scaling, line }, xlabel = "ln(η* − η)", ylabel = "ln of the highest central density" },
  },
}
print(picture and "picture: " .. picture or "files: " .. p.output)
