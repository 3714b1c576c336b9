-- Finds the amplitude above which a profile collapses, at two resolutions for an error bar.
-- The defaults, the paper's family, take about 10 s. To confirm a result in 3D, which takes minutes:
--   symmetry=octant n=96 stretch=6 low=0.77 high=0.785 tolerance=0.005
local ylem = require "ylem"

local p = ylem.params {
  profile = "gaussian", -- gaussian, exponential, sinc, or a file of r and ζ, which the amplitude multiplies
  data = "horizon_crossing", -- the paper's; or growing_mode, as in most of the literature
  symmetry = "spherical", -- none, octant, axial or spherical
  tolerance = 1e-4, -- the width of the final bracket
  low = 0.6, -- an amplitude that disperses
  high = 0.9, -- one that collapses
  n = 240, -- cells across the box; the coarser search has two thirds as many
  length = 8, -- of the box, in Hubble radii at horizon crossing
  stretch = 10, -- raise it with a finer tolerance, as the black holes get smaller
  w = 1 / 3, -- p = wρ
  epsilon = 0.1, -- of the growing mode: the Hubble radius over r_m, at the start
  power = 2, -- p in the exponential profile, exp(−(r/r_m)^2p)
  slicing = "cosmological", -- any name in ylem.slicing
}

local function profile_at(amplitude)
  if p.profile == "gaussian" then return ylem.profile.gaussian { amplitude = amplitude } end
  if p.profile == "exponential" then return ylem.profile.exponential { amplitude = amplitude, p = p.power } end
  if p.profile == "sinc" then return ylem.profile.sinc { amplitude = amplitude } end
  return ylem.profile.table(p.profile, { amplitude = amplitude })
end

local function simulation_at(amplitude, n)
  local is_growing = p.data == "growing_mode"
  return ylem.simulation {
    grid = ylem.grid {
      n = n,
      length = is_growing and p.length / p.epsilon or p.length,
      symmetry = p.symmetry,
      stretch = p.stretch,
    },
    fluid = ylem.fluid { w = p.w },
    initial = ylem.initial[p.data](
      is_growing and { profile = profile_at(amplitude), epsilon = p.epsilon }
        or { profile = profile_at(amplitude), fit_width = true }
    ),
    slicing = ylem.slicing[p.slicing](),
  }
end

local function search(n)
  local low, high = ylem.threshold {
    low = p.low,
    high = p.high,
    tolerance = p.tolerance,
    collapses = function(amplitude)
      local sim = simulation_at(amplitude, n)
      sim:stop_when(ylem.stop.horizon())
      sim:stop_when(ylem.stop.dispersal())
      sim:stop_when(ylem.stop.coordinate_shock())
      -- A run that has not decided a thousand Hubble times after horizon crossing never will.
      return sim:run { to = 1000 * sim.initial.R_c ^ ((3 + 3 * p.w) / (1 + 3 * p.w)) }
    end,
  }
  print(("n = %d: %.7f < A_c < %.7f"):format(n, low, high))
  return (low + high) / 2, (high - low) / 2
end

local function strength_at(amplitude)
  local initial = simulation_at(amplitude, p.n).initial
  return initial.compaction or initial.delta, initial.convention or "1 − (1 + rζ′)² at its peak, as in the paper"
end

local coarse = search(2 * math.floor(p.n / 3))
local threshold, bracket = search(p.n)
local error_bar = bracket + math.abs(threshold - coarse)
local delta, convention = strength_at(threshold)
print(("A_c = %.6f ± %.6f"):format(threshold, error_bar))
print(("δ_c = %.6f ± %.6f"):format(delta, math.abs(strength_at(threshold + error_bar) - delta)))
print("δ is " .. convention)
