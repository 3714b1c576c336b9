-- Every peak and hole is found and judged, wherever it lies, and what is in doubt says so.
local t = require "support"
local ylem = require "ylem"

local function flat_top(amplitude, centre)
  return ylem.profile.exponential { amplitude = amplitude, p = 2, width = 1.7, centre = centre }
end

local function collapse(grid, profile, slicing)
  local initial = ylem.initial.horizon_crossing { profile = profile }
  return ylem.simulation { grid = ylem.grid(grid), initial = initial, slicing = slicing or ylem.slicing.one_plus_log() }
end

-- Holes of unit bare mass, each seen at its nearest periodic image.
local function punctures(grid, centres)
  grid = ylem.grid(grid)
  local function gamma(x, y, z)
    local psi = 1
    for _, centre in ipairs(centres) do psi = psi + 0.5 / grid:separation(centre, { x, y, z }) end
    return { { psi ^ 4, 0, 0 }, { 0, psi ^ 4, 0 }, { 0, 0, psi ^ 4 } }
  end
  return ylem.simulation { grid = grid, fluid = false, initial = ylem.initial.adm { gamma = gamma } }
end

local function said(doubts, part) t.contains(table.concat(doubts, "\n"), part) end

t.test("twin peaks form two holes, on the axial grid and beside the octant's mirror", function()
  for symmetry, case in pairs { axial = { n = 48, tolerance = 0.01 }, octant = { n = 32, tolerance = 0.25 } } do
    local grid = { n = { case.n, case.n, 2 * case.n }, length = { 7, 7, 14 }, symmetry = symmetry }
    local sim = collapse(grid, ylem.profile.sum { flat_top(0.8, { 0, 0, -3.5 }), flat_top(0.8, { 0, 0, 3.5 }) })
    sim:run { to = 33 }
    local holes = sim:horizons()
    t.equal(#holes, 2)
    t.near(holes[1].centre[3] * holes[2].centre[3], -3.5 ^ 2, 0.1)
    for _, hole in ipairs(holes) do t.near(hole.mass, 2.69, case.tolerance) end
  end
end)

t.test("a tall peak that disperses does not hide a wide one that collapses", function()
  local tall = ylem.profile.gaussian { amplitude = 0.72, sigma = 0.5 }
  local grid = { n = { 96, 96, 160 }, length = { 8, 8, 14 }, symmetry = "axial", stretch = 2 }
  local sim = collapse(grid, ylem.profile.sum { tall, flat_top(0.7, { 0, 0, 3.8 }) })
  sim:stop_when(ylem.stop.dispersal())
  local result = sim:run { to = 36 }
  t.equal(result.reason, "time")
  t.near(result.horizon.mass, 1.89, 0.01)
end)

t.test("a peak is the same next to the box's corner, and on it", function()
  for _, c in ipairs { 0, 3, 4 } do
    local sim = collapse({ n = 32, length = 8 }, ylem.profile.gaussian { amplitude = 0.5, centre = { c, c, c } })
    t.near(sim:compaction(sim.initial.r_m), 0.600, 1e-3)
  end
end)

t.test("holes are found on the corner, on mirrors and across the edge, and there can be many", function()
  for _, symmetry in ipairs { "none", "octant" } do
    local holes = punctures({ n = 32, length = 3, symmetry = symmetry }, { { 1.5, 1.5, 1.5 } }):horizons()
    t.equal(#holes, 1)
    t.near(holes[1].mass, 1, 1e-3)
    -- Closer than 1.532, two holes have a common horizon.
    for _, middle in ipairs { 0, 3 } do
      local pair = { { 0, 0, middle - 0.6 }, { 0, 0, middle + 0.6 } }
      t.equal(#punctures({ n = 48, length = 6, symmetry = symmetry }, pair):horizons(), 1)
    end
  end
  local lattice = {}
  for index = 0, 11 do
    lattice[index + 1] = { index % 2 * 6 - 3, math.floor(index / 2) % 2 * 6 - 3, math.floor(index / 4) * 6 - 6 }
  end
  t.equal(#punctures({ n = { 80, 80, 120 }, length = { 12, 12, 18 }, symmetry = "octant" }, lattice):horizons(), 12)
end)

t.test("a soft fluid is seen to disperse in good time", function()
  local initial = ylem.initial.growing_mode { profile = ylem.profile.gaussian { amplitude = 0.38 }, epsilon = 0.1 }
  local sim = t.collapse { n = 160, length = 80, stretch = 10, fluid = ylem.fluid { w = 0.1 }, initial = initial }
  t.equal(t.outcome(sim, 1e5).reason, "dispersal")
  for _, rule in ipairs { unpack(sim.rules) } do rule:remove() end
  t.equal(sim:run({ to = 1e6 }).horizon, nil)
end)

t.test("no slicing makes data that collapse seem to disperse", function()
  for _, lapse in ipairs {
    function(u) return 1 + math.log((u.far.W / u.W) ^ 6) end,
    function(u) return 1 + 2 * math.exp(-u.r ^ 2) end,
    function(u) return 1 - 0.9 * math.exp(-u.r ^ 2) end,
  } do
    local has_ended, result = pcall(t.outcome, t.collapse { n = 200, amplitude = 1, slicing = { lapse = lapse } }, 30)
    assert(not has_ended or result.reason ~= "dispersal")
  end
end)

t.test("a horizon is measured in the cells where it lies, for each hole, and --quiet hides no warning", function()
  local holes = punctures({ n = 48, length = 8, stretch = 4 }, { { 0, 0, 0 }, { 2.5, 0, 0 } }):horizons()
  table.sort(holes, function(a, b) return a.centre[1] < b.centre[1] end)
  t.equal(#holes[1].doubts, 0)
  said(holes[2].doubts, "are unreliable")
  local folder = t.script [[
    local initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 1 } }
    local sim = ylem.simulation { grid = ylem.grid { n = 64, length = 8, symmetry = "spherical" }, initial = initial }
    sim:stop_when(ylem.stop.horizon())
    print(#sim:run().doubts)]]
  t.contains(t.succeeds(t.command(folder, "--quiet run.lua")), "are unreliable; raise n or stretch\n1\n")
end)

local function lasting(spoil)
  local sim = t.collapse { n = 300, stretch = 6, slicing = ylem.puncture.slicing(), shift = ylem.puncture.shift() }
  sim:every({ steps = 4 }, ylem.puncture.drain())
  sim:run { to = 14 }
  -- Rescaling the metric changes the area, with no flux to pay for it.
  local assign = require "ylem.sim.assign"
  sim:every({ steps = 4 }, function()
    assign.unchecked(sim, { W = function(u) return u.W * spoil end })
  end)
  return sim:run { to = 18 }
end

t.test("a horizon that shrinks, or outgrows the flux through it, is in doubt; a sound one is not", function()
  t.equal(#lasting(1).doubts, 0)
  said(lasting(1.003).horizon.doubts, "of its area, which cannot fall")
  said(lasting(0.997).doubts, "from the mass that has flowed through it")
end)

t.test("a slicing with the wrong sign, or one that is not finite, is named when the run ends", function()
  local function wrong(u) return u.alpha * (u.K - u.far.K) / 3 end
  said(t.outcome(t.collapse { n = 200, amplitude = 1, slicing = wrong }, 30).doubts, "amplifies K's departure")
  local sim = t.collapse { slicing = function(u) return -u.alpha * math.sqrt(u.K) end }
  t.fails(") is not finite at", sim.run, sim, { to = 1 })
end)
