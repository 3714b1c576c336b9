-- Runs one collapse under each shipped slicing, and tabulates how each fares. It takes a few seconds.
-- To enter a slicing of your own, add a line to the list below.
local ylem = require "ylem"

local p = ylem.params {
  amplitude = 0.8, -- of the Gaussian ζ
  symmetry = "spherical", -- none, octant, axial or spherical
  n = 200, -- cells across the whole box
  stretch = 4, -- how much finer the centre is than a uniform grid
  reference = "far", -- what K is measured against: far, mean or none
  shift = "zero", -- or gamma_driver
  to = 30, -- the final time
}

local against = { reference = p.reference }
local slicings = {
  { "cosmological", ylem.slicing.cosmological(against) },
  { "harmonic", ylem.slicing.harmonic(against) },
  { "one_plus_log", ylem.slicing.one_plus_log(against) },
  { "shock_avoiding", ylem.slicing.shock_avoiding(against) },
  { "bona_masso f=1/α", ylem.slicing.bona_masso(function(alpha) return 1 / alpha end, against) },
  { "geodesic", ylem.slicing.geodesic(against) },
}

-- The Hamiltonian constraint, as a share of its largest terms.
local function violation(u) return math.abs(u.hamiltonian) / (16 * math.pi * u.rho + 2 / 3 * u.K ^ 2) end

local function try(slicing)
  local sim = ylem.simulation {
    grid = ylem.grid { n = p.n, length = 8, symmetry = p.symmetry, stretch = p.stretch },
    initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = p.amplitude } },
    slicing = slicing,
    shift = ylem.shift[p.shift](),
  }
  local first
  sim:every({ steps = 1 }, function() first = first or sim:horizon() end)
  sim:stop_when(ylem.stop.coordinate_shock())
  sim:stop_when(ylem.stop.dispersal())
  -- A run that breaks down raises an error, and keeps its last good state.
  local survived, result = pcall(sim.run, sim, { to = p.to, progress = false })
  return first, sim.t, survived and result.reason or "breakdown", sim:rms(violation)
end

local ROW = "%9s %9s %9s  %-17s %11s  %s"
print(ROW:format("horizon t", "mass", "lasted to", "stopped by", "constraint", "slicing"))
for _, entry in ipairs(slicings) do
  local first, t, reason, constraint = try(entry[2])
  print(
    ROW:format(
      first and ("%.3f"):format(first.t) or "none",
      first and ("%.4f"):format(first.mass) or "",
      ("%.3f"):format(t),
      reason,
      ("%.1e"):format(constraint),
      entry[1]
    )
  )
end
