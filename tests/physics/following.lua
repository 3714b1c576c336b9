-- ylem.refine.follow, on holes that move and peaks that shrink and grow.
local t = require "support"
local ylem = require "ylem"

-- The gauge is carried along by the shift, so a uniform shift sets the holes moving through the coordinates.
-- The data are Brill and Lindquist's. The first hole's bare mass sets the gauge's time scale.
local function moving_holes(grid, holes, velocity, resolution)
  local function gamma(x, y, z)
    local psi = 1
    for _, hole in ipairs(holes) do psi = psi + hole.mass / (2 * grid:separation(hole.centre, { x, y, z })) end
    return { { psi ^ 4, 0, 0 }, { 0, psi ^ 4, 0 }, { 0, 0, psi ^ 4 } }
  end
  local function driver(u)
    local rate = {}
    for i = 1, 3 do rate[i] = 0.75 * u.Gamma[i] - (u.beta[i] + velocity[i]) / holes[1].mass end
    return rate
  end
  local sim = ylem.simulation {
    grid = grid,
    fluid = false,
    initial = ylem.initial.adm {
      gamma = gamma,
      alpha = function(x, y, z) return gamma(x, y, z)[1][1] ^ -0.5 end,
      beta = { -velocity[1], -velocity[2], -velocity[3] },
      centre = #holes == 1 and holes[1].centre or nil,
    },
    slicing = ylem.slicing.one_plus_log { reference = "none" },
    shift = driver,
  }
  sim:every({ steps = 1 }, ylem.refine.follow { levels = 8, resolution = resolution })
  return sim
end

local function check_crossing(grid, start, velocity, to, looks)
  local resolution = grid:stores(2) and 5 or 10
  local sim, worst = moving_holes(grid, { { mass = 1, centre = start } }, velocity, resolution), 0
  for time = 0, to, to / looks do
    sim:run { to = time }
    local hole = assert(sim:horizon())
    worst = math.max(worst, math.abs(hole.mass - 1))
    t.below(
      grid:separation(
        hole.centre,
        { start[1] + velocity[1] * time, start[2] + velocity[2] * time, start[3] + velocity[3] * time }
      ),
      0.2
    )
    for _, side in ipairs { -hole.radius, hole.radius } do
      local spacing = sim:at(function(u) return u.spacing[1] end, hole.centre[1], hole.centre[2], hole.centre[3] + side)
      t.near(hole.radius / spacing / resolution, 1.9, 1)
    end
  end
  t.note("the mass stays within %.1e", worst)
  t.below(worst, 0.01)
  t.equal(table.concat(sim:run({ to = to }).doubts, "; "), "")
end

t.test("boxes follow a Schwarzschild puncture along the axis, and it keeps its mass", function()
  local grid = ylem.grid { n = 24, length = 24, symmetry = "axial" }
  check_crossing(grid, { 0, 0, -1.01 }, { 0, 0, 0.5 }, 3, 1)
end)

t.slow("so they do from one side of the grid to the other", function()
  local grid = ylem.grid { n = 48, length = 48, symmetry = "axial" }
  check_crossing(grid, { 0, 0, -14.01 }, { 0, 0, 0.5 }, 56, 10)
end)

t.slow("and slantwise across the edge of a periodic box", function()
  local grid = ylem.grid { n = 32, length = 32 }
  check_crossing(grid, { 14.01, -1.01, 0.51 }, { 0.4, 0.2, -0.1 }, 10, 10)
end)

t.slow("two small holes that move further than their size between looks keep their masses, across a restore", function()
  local unit, path = 1e-3, t.folder() .. "/state.h5"
  local grid = ylem.grid { n = 32, length = 32 * unit, symmetry = "axial" }
  local holes =
    { { mass = unit, centre = { 0, 0, -7.01 * unit } }, { mass = 0.7 * unit, centre = { 0, 0, 3.01 * unit } } }
  local sim, again = moving_holes(grid, holes, { 0, 0, 0.5 }, 10), moving_holes(grid, holes, { 0, 0, 0.5 }, 10)
  sim:run { to = 3 * unit }
  t.equal(#sim:horizons(), 2)
  sim:checkpoint(path)
  again:restore(path)
  again:run { to = 6 * unit }
  local found, binding = again:horizons(), holes[1].mass * holes[2].mass / (2 * 10.02 * unit)
  for index, hole in ipairs(holes) do t.near(found[index].mass / (hole.mass + binding), 1, 1e-4) end
  t.equal(table.concat(again:run({ to = again.t }).doubts, "; "), "")
end)

t.test("levels come as a peak collapses, and go as one disperses, at any scale", function()
  local function depths(amplitude, unit)
    local data = { profile = ylem.profile.gaussian { amplitude = amplitude }, epsilon = unit > 1 and 1 / unit or nil }
    local sim = ylem.simulation {
      grid = ylem.grid { n = 32, length = 8 * unit, symmetry = "spherical" },
      initial = (unit > 1 and ylem.initial.growing_mode or ylem.initial.horizon_crossing)(data),
    }
    sim:every({ steps = 1 }, ylem.refine.follow { levels = 10 })
    sim:step(0)
    local first = #sim:levels()
    local result = t.outcome(sim)
    if result.reason == "dispersal" then
      sim.rules[2]:remove()
      sim:run { to = 3 * sim.t }
    end
    t.note("%s at t = %.4g, from %d levels to %d", result.reason, sim.t, first, #sim:levels())
    return result, #sim:levels() - first
  end
  for _, unit in ipairs { 1, 10 } do
    local collapse, gained = depths(unit == 1 and 0.8 or 0.85, unit)
    t.equal(collapse.reason, "horizon")
    t.below(unit == 1 and 0 or -1, gained) -- the growing mode's hole is as wide as its peak
    t.equal(#collapse.doubts, 0)
    local dispersal, lost = depths(0.6, unit)
    t.equal(dispersal.reason, "dispersal")
    t.below(lost, unit == 1 and 0 or 1) -- it leaves a dent in W, which the coordinates keep
  end
end)
