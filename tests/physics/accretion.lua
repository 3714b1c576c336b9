-- Black holes that last.
local t = require "support"
local ylem = require "ylem"

local function lasting(options, drain)
  options.slicing, options.shift = ylem.puncture.slicing(), ylem.puncture.shift()
  local sim = t.collapse(options)
  sim:every({ steps = 4 }, ylem.puncture.drain(drain))
  return sim
end

local function accretion(arguments)
  local folder = t.folder()
  t.succeeds(
    t.command(
      folder,
      ("--quiet %s output=out %s"):format(t.quote(t.root .. "/tests/released/0.1.0/scripts/accretion.lua"), arguments)
    )
  )
  return (ylem.output.read_series(folder .. "/out/series.csv"))
end

-- Returns the last mass.
local function check_growth(series)
  local last, start = #series.t, 1
  while series.t[start] < 15 do start = start + 1 end
  for row = 2, last do
    if series.mass[row] < series.mass[row - 1] then error("the mass falls at t = " .. series.t[row]) end
  end
  local ratio = (series.mass_from_flux[last] - series.mass_from_flux[start]) / (series.mass[last] - series.mass[start])
  t.note(
    "mass %.5f at t = %.1f; growth from the flux over that of the horizon, after t = 15: %.4f",
    series.mass[last],
    series.t[last],
    ratio
  )
  t.near(ratio, 1, 0.03)
  return series.mass[last]
end

t.test("the mass never falls, and grows as the flux says", function() check_growth(accretion "n=300 to=50") end)

t.test("draining the interior does not show outside", function()
  local a, b = lasting({ n = 200 }, { size = 0.8, rate = 20 }), lasting({ n = 200 }, { size = 0.5, rate = 3 })
  local radius = a:run({ to = 25 }).horizon.radius
  t.near(b:run({ to = 25 }).horizon.mass / a:horizon().mass, 1, 1e-3)
  t.near(b:at("rho0", 1.5 * radius, 0, 0) / a:at("rho0", 1.5 * radius, 0, 0), 1, 1e-3)
  t.below(a:at("rho0", 0.6 * radius, 0, 0), 0.5 * b:at("rho0", 0.6 * radius, 0, 0))
end)

t.slow(
  "case A lasts to t = 200, with the same mass at two resolutions",
  function() t.near(check_growth(accretion "n=400") / check_growth(accretion "n=600"), 1, 0.01) end
)

t.slow("in the octant it lasts to t = 50, with the spherical mass", function()
  local round = lasting({ n = 400 }):run({ to = 50 }).horizon.mass
  local octant = lasting({ n = 96, stretch = 8, symmetry = "octant" }):run({ to = 50 }).horizon.mass
  t.note("spherical %.4f, octant %.4f", round, octant)
  t.near(octant / round, 1, 0.03)
end)
