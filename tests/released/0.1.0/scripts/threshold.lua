-- Finds the amplitude above which a profile collapses, at two resolutions for an error bar.
-- The defaults, the paper's family, take about 10 s. To confirm a result in 3D, which takes minutes:
--   symmetry=octant n=96 stretch=6 low=0.77 high=0.785 tolerance=0.005
-- Sharp profiles have no horizon-crossing data of positive density, and need data=growing_mode.
local ylem = require "ylem"

local p = ylem.params {
  profile = "gaussian", -- gaussian, exponential, sinc, or a file of r and ζ, which the amplitude multiplies
  data = "horizon_crossing", -- the paper's; or growing_mode, as in most of the literature
  symmetry = "spherical", -- none, octant, axial or spherical
  tolerance = 1e-4, -- the width of the final bracket
  low = 0, -- an amplitude that disperses; 0 looks for one
  high = 0, -- one that collapses; 0 looks for one
  n = 240, -- cells across the box; the coarser search has two thirds as many
  length = 0, -- of the box, in Hubble radii at horizon crossing; 0 is 8, or 12 for sinc
  stretch = 10, -- raise it with a finer tolerance, as the black holes get smaller
  w = 1 / 3, -- p = wρ
  epsilon = 0.1, -- of the growing mode: the Hubble radius over r_m, at the start
  power = 2, -- p in the exponential profile, exp(−(r/r_m)^2p)
  slicing = "cosmological", -- any name in ylem.slicing
  patience = 1e5, -- how many times its age at horizon crossing a run may take to decide
}
local is_growing = p.data == "growing_mode"
local length = p.length ~= 0 and p.length or p.profile == "sinc" and 12 or 8
if p.power ~= 2 and p.profile ~= "exponential" then error "power needs profile=exponential" end
if p.epsilon ~= 0.1 and not is_growing then error "epsilon needs data=growing_mode" end

local function profile_at(amplitude)
  if p.profile:find "[./]" then return ylem.profile.table(p.profile, { amplitude = amplitude }) end
  return ylem.profile[p.profile] { amplitude = amplitude, p = p.profile == "exponential" and p.power or nil }
end

local function simulation_at(amplitude, n)
  local data = { profile = profile_at(amplitude) }
  data.epsilon, data.fit_width = is_growing and p.epsilon or nil, not is_growing or nil
  return ylem.simulation {
    grid = ylem.grid { n = n, length = length / (data.epsilon or 1), symmetry = p.symmetry, stretch = p.stretch },
    fluid = ylem.fluid { w = p.w },
    initial = ylem.initial[p.data](data),
    slicing = ylem.slicing[p.slicing](),
  }
end

local function outcome_at(amplitude, n)
  local is_made, sim = pcall(simulation_at, amplitude, n)
  if not is_made then error(sim .. (sim:find "density is negative" and ", or use data=growing_mode" or ""), 0) end
  sim:stop_when(ylem.stop.horizon())
  sim:stop_when(ylem.stop.dispersal())
  sim:stop_when(ylem.stop.coordinate_shock())
  return sim:run { to = p.patience * sim.initial.R_c ^ ((3 + 3 * p.w) / (1 + 3 * p.w)), progress = false }
end

-- Walks up or down from the amplitude that makes −rζ′ = 1/2, until the outcome changes.
local function bracket(n)
  local low, high = p.low ~= 0 and p.low, p.high ~= 0 and p.high
  local faint = ylem.initial.horizon_crossing { profile = profile_at(1e-3), fit_width = true }
  local amplitude = low and low * 1.15 or high and high / 1.15 or 0.5e-3 / (1 - math.sqrt(1 - faint.delta))
  while not (low and high) do
    local result = outcome_at(amplitude, n)
    if result.reason == "dispersal" then
      low, amplitude = amplitude, amplitude * 1.15
    elseif result.horizon then
      high, amplitude = amplitude, amplitude / 1.15
    else
      error(("A = %g ended in %s; try slicing=one_plus_log, or give low and high"):format(amplitude, result.reason))
    end
  end
  return low, high
end

local function search(n, low, high)
  local function collapses(amplitude) return outcome_at(amplitude, n) end
  low, high = ylem.threshold { low = low, high = high, tolerance = p.tolerance, collapses = collapses }
  print(("n = %d: %.7f < A_c < %.7f"):format(n, low, high))
  return (low + high) / 2, (high - low) / 2
end

local coarse_n = 2 * math.floor(p.n / 3)
local low, high = bracket(coarse_n)
-- An end that was looked for may lie so near the threshold that the finer grid puts it on the other side.
low, high = p.low ~= 0 and low or low * 0.98, p.high ~= 0 and high or high * 1.02
local coarse = search(coarse_n, low, high)
local threshold, half_width = search(p.n, low, high)
local error_bar = half_width + math.abs(threshold - coarse)

local at, above = simulation_at(threshold, p.n).initial, simulation_at(threshold + error_bar, p.n).initial
local key = is_growing and "compaction" or "delta"
print(("A_c = %.6f ± %.6f"):format(threshold, error_bar))
print(("δ_c = %.6f ± %.6f"):format(at[key], math.abs(above[key] - at[key])))
print("δ is " .. (at.convention or "1 − (1 + rζ′)² at r_m, as in the paper"))
if at.type == "II" then print "These data are of type II, where δ falls as A rises: quote A_c" end
