-- Collapses a rare peak of a Gaussian random field, with no symmetry. It takes about a minute.
local ylem = require "ylem"

local p = ylem.params {
  height = 0.9, -- of ζ at the peak
  seed = 1, -- another whole number gives another field
  variance = 0.004, -- of ζ away from the peak
  epsilon = 0.25, -- the Hubble radius over the peak's r_m, at the start
  n = 48, -- cells across the box
  length = 7, -- of the box, in units of r_m
  stretch = 2.5, -- how much finer the centre is than a uniform grid
  to = 1000, -- give up at this time
  output = ylem.output.fresh_folder "out/random_peak",
}

-- The mean peak of this spectrum is a Gaussian. The unit of k does not matter: epsilon sets the scale.
local profile = ylem.profile.random_peak {
  spectrum = function(k) return p.variance * math.sqrt(2 / math.pi) * k ^ 3 * math.exp(-k * k / 2) end,
  k_max = 4,
  height = p.height,
  seed = p.seed,
}
local sim = ylem.simulation {
  grid = ylem.grid { n = p.n, length = p.length / p.epsilon, stretch = p.stretch },
  initial = ylem.initial.growing_mode { profile = profile, epsilon = p.epsilon },
  output = p.output,
}
print(sim.initial)

sim:every(
  { time = 10 },
  ylem.output.series {
    hamiltonian = function() return sim:rms "hamiltonian" end,
    momentum = function() return sim:rms "momentum" end,
  }
)
sim:every({ seconds = 600 }, ylem.output.checkpoint())
sim:stop_when(ylem.stop.horizon())
sim:stop_when(ylem.stop.dispersal())
sim:stop_when(ylem.stop.coordinate_shock())

local function map_of(formula, label)
  local title = ("H* t = %.2f"):format(sim.t)
  return { data = sim:slice(formula, { points = 201 }), title = title, xlabel = "H* x", ylabel = "H* y", label = label }
end

local first = map_of(function(u) return 2 * u.phi end, "ζ")
local result = sim:run { to = p.to }
local hole = result.horizon
print(("%s at t = %.3f"):format(result.reason, result.t))
if hole then
  print(("mass %.4f, spin %.2g, centre (%.4f, %.4f, %.4f)"):format(hole.mass, hole.spin, unpack(hole.centre)))
end

local last = map_of(function(u) return math.log10(u.rho0 / ylem.mean(u.rho0)) end, "log₁₀ of ρ₀ over its mean")
local picture = ylem.plot.panels { file = sim.output .. "/peak.png", charts = { first, last } }
print(picture and "picture: " .. picture or "files: " .. sim.output)
