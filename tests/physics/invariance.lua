-- Seeded draws of one to three peaks. What ylem says of them must not depend on the unit, the place, the axis, the
-- symmetry or the slicing.
local t = require "support"
local ylem = require "ylem"

local CELLS, SIDE, END = 20, 7, 18 -- each peak has a cube of its own

local function random(low, high) return low + (high - low) * math.random() end

-- Strong peaks collapse, and weak ones disperse. A weak one may be the highest.
local function draw()
  local peaks, count = {}, math.floor(random(1, 3.4))
  for index = 1, count do
    local is_strong = random(0, 1) < 0.4
    peaks[index] = is_strong and { is_strong = true, amplitude = random(1.15, 1.3), width = random(1.6, 1.7) }
      or { amplitude = random(0.1, 0.25), width = random(1.2, 1.6) }
  end
  peaks.is_mirrored = count == 1 or random(0, 1) < 0.5
  if peaks.is_mirrored then peaks[count] = peaks[1] end
  return peaks
end

local function place(peaks, index, view)
  local centre = {}
  for axis = 1, 3 do centre[axis] = (view.move and view.move[axis] or 0) * SIDE / CELLS end
  centre[view.axis or 3] = centre[view.axis or 3] + (index - (#peaks + 1) / 2) * SIDE
  return centre
end

local function simulation(peaks, view)
  local n, length, parts = { CELLS, CELLS, CELLS }, { SIDE, SIDE, SIDE }, {}
  n[view.axis or 3], length[view.axis or 3] = CELLS * #peaks, SIDE * #peaks
  for index, peak in ipairs(peaks) do
    local centre = place(peaks, index, view)
    parts[index] = ylem.profile.radial(function(r) return peak.amplitude * math.exp(-(r / peak.width) ^ 4) end, {
      centre = centre,
    })
  end
  local profile = ylem.profile.sum(parts)
  return ylem.simulation {
    grid = ylem.grid { n = n, length = length, symmetry = view.symmetry },
    slicing = view.slicing or ylem.slicing.one_plus_log(),
    initial = ylem.initial.horizon_crossing { profile = profile },
  }
end

local function nearest(sim, list, centre)
  for _, item in ipairs(list) do
    if sim.grid:separation(item.centre, centre) < SIDE / 4 then return item end
  end
end

local function observe(peaks, view)
  local sim, seen = simulation(peaks, view), { peaks = {} }
  t.equal(#sim.initial.peaks, #peaks)
  for index in ipairs(peaks) do
    local peak = nearest(sim, sim.initial.peaks, place(peaks, index, view))
    seen.peaks[index] = { r_m = peak.r_m, compaction = sim:compaction(peak.r_m, peak.centre) }
  end
  local rules = { sim:stop_when(ylem.stop.horizon()), sim:stop_when(ylem.stop.dispersal()) }
  local has_ended, result = pcall(sim.run, sim, { to = 300 })
  seen.verdict = has_ended and result.reason or "undecided"
  if seen.verdict ~= "horizon" or view.slicing then return seen end
  for _, rule in ipairs(rules) do rule:remove() end
  sim:run { to = math.max(END, sim.t) }
  local holes = sim:horizons()
  for index, peak in ipairs(seen.peaks) do
    peak.mass = (nearest(sim, holes, place(peaks, index, view)) or { mass = 0 }).mass
  end
  seen.holes = #holes
  return seen
end

local function compare(seen, expected, tolerance)
  t.equal(seen.verdict, expected.verdict)
  t.equal(seen.holes, expected.holes)
  for index, peak in ipairs(expected.peaks) do
    for name, value in pairs(peak) do t.near(seen.peaks[index][name], value, tolerance[name] * math.max(value, 1)) end
  end
end

local SAME = { r_m = 1e-5, compaction = 1e-4, mass = 1e-4 }
-- The finder's mesh has an axis of its own, and these horizons span only four cells.
local TURNED = { r_m = 1e-5, compaction = 1e-4, mass = 0.01 }
-- The axial grid has other differences and an open edge, and a peak's wall is only two cells thick.
local TRUNCATED = { r_m = 1e-5, compaction = 0.08, mass = 0.15 }
local SLICINGS = { "cosmological", "harmonic", "shock_avoiding", "geodesic" }

-- In another unit, the width is fitted to the same r_m.
local function check_unit(peaks, unit)
  local function r_m_and_compaction(view)
    local n, side = { 16, 16, 16 * #peaks }, 400
    local parts = {}
    for index, peak in ipairs(peaks) do
      local function zeta(r) return peak.amplitude * math.exp(-(r / (peak.width * view)) ^ 4) end
      parts[index] = ylem.profile.radial(zeta, { centre = { 0, 0, place(peaks, index, {})[3] * view } })
    end
    local sim = ylem.simulation {
      grid = ylem.grid { n = n, length = { side, side, side * #peaks }, symmetry = "axial" },
      initial = ylem.initial.growing_mode { profile = ylem.profile.sum(parts), epsilon = 0.02 },
    }
    return sim.initial
  end
  local expected, seen = r_m_and_compaction(1), r_m_and_compaction(unit)
  t.near(seen.compaction, expected.compaction, 1e-6)
  t.near(seen.R_c, expected.R_c, 1e-5 * expected.R_c)
end

local function check(seed)
  math.randomseed(seed)
  local peaks, strong = draw(), 0
  for _, peak in ipairs(peaks) do strong = strong + (peak.is_strong and 1 or 0) end
  local expected = observe(peaks, {})
  t.equal(expected.verdict, strong > 0 and "horizon" or "dispersal")
  t.equal(expected.holes or 0, strong)
  local move = { math.floor(random(-10, 11)), math.floor(random(-10, 11)), math.floor(random(-10, 11)) }
  local axis = math.floor(random(1, 4))
  compare(observe(peaks, { move = move, axis = axis }), expected, axis == 3 and SAME or TURNED)
  compare(observe(peaks, { symmetry = "axial" }), expected, TRUNCATED)
  if peaks.is_mirrored then compare(observe(peaks, { symmetry = "octant" }), expected, SAME) end
  check_unit(peaks, 10 ^ random(-6, 6))
  local slicing = ylem.slicing[SLICINGS[math.floor(random(1, #SLICINGS + 1))]]()
  local verdict = observe(peaks, { symmetry = "axial", slicing = slicing }).verdict
  assert(verdict ~= (strong > 0 and "dispersal" or "horizon"), slicing.name .. " gives the opposite verdict")
end

local function check_all(first, last)
  local failures = {}
  for seed = first, last do
    local passed, message = pcall(check, seed)
    failures[#failures + 1] = not passed and ("seed %d: %s"):format(seed, message) or nil
  end
  assert(#failures == 0, table.concat(failures, "\n"))
end

t.test(
  "verdicts, radii, compactions and masses are those of the problem, however it is posed",
  function() check_all(1, 3) end
)

t.slow("so they are for a hundred more draws", function() check_all(4, 103) end)
