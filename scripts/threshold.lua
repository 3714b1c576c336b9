-- Finds the amplitude above which a profile collapses, with an error bar. The defaults, the paper's family, take
-- a few seconds. The study chooses its own grid, unless n, length or stretch is given. To confirm a result in 3D,
-- which takes many minutes: symmetry=octant n=96 stretch=6 low=0.77 high=0.785 tolerance=0.005
-- Sharp profiles have no horizon-crossing data of positive density, and need data=growing_mode.
local ylem = require "ylem"

local p = ylem.params {
  profile = "gaussian", -- gaussian, exponential, sinc, or a file of r and ζ, which the amplitude multiplies
  data = "horizon_crossing", -- the paper's; or growing_mode, as in most of the literature
  symmetry = "spherical", -- none, octant, axial or spherical
  tolerance = 1e-4, -- the error to aim for
  w = 1 / 3, -- p = wρ
  power = 2, -- p in the exponential profile, exp(−(r/r_m)^2p)
  output = "", -- a folder for the results and a picture
  -- The study chooses each of these that is left at 0 or empty.
  low = 0, -- an amplitude that disperses
  high = 0, -- one that collapses
  n = 0, -- cells across the box
  length = 0, -- of the box, in Hubble radii at horizon crossing
  stretch = 0, -- how much finer the centre is than a uniform grid
  epsilon = 0, -- of the growing mode: the Hubble radius over r_m, at the start
  slicing = "", -- any name in ylem.slicing, to try first
  patience = 0, -- how many times its age at horizon crossing a run may take to decide
}
local function given(name) return p[name] ~= 0 and p[name] ~= "" and p[name] or nil end
if p.power ~= 2 and p.profile ~= "exponential" then error "power needs profile=exponential" end

local function profile_at(amplitude)
  if p.profile:find "[./]" then return ylem.profile.table(p.profile, { amplitude = amplitude }) end
  return ylem.profile[p.profile] { amplitude = amplitude, p = p.profile == "exponential" and p.power or nil }
end

local grid =
  { n = given "n" or 240, length = given "length" or p.profile == "sinc" and 12 or 8, stretch = given "stretch" or 10 }
local found = ylem.study.threshold {
  profile = profile_at,
  data = p.data,
  symmetry = p.symmetry,
  tolerance = p.tolerance,
  fluid = ylem.fluid { w = p.w },
  output = given "output",
  low = given "low",
  high = given "high",
  grid = (given "n" or given "length" or given "stretch") and grid,
  epsilon = (p.data == "growing_mode" or p.epsilon ~= 0.1) and given "epsilon" or nil,
  slicing = given "slicing" and ylem.slicing[p.slicing](),
  patience = given "patience",
}
local digits = found.error < 1e-5 and "%.9f" or "%.6f"
local format = "%s = " .. digits .. " ± " .. digits
print(format:format("A_c", found.amplitude, found.error))
print(format:format("δ_c", found.compaction, found.compaction_error))
print("δ is " .. found.conventions.compaction)
