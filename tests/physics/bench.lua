-- The gauge bench: its references are right, its errors converge, and a gauge that fails is only a row.
local t = require "support"
local ylem = require "ylem"

local peak = require "ylem.study.bench.peak"

local function row_of(problem, slicing, shift)
  return ylem.study.gauges({ problems = { problem }, slicings = { slicing }, shifts = shift and { shift } }).rows[1]
end

for case, expected in pairs { a = { "collapse", "coordinate_shock", 2.8 }, b = { "dispersal", "dispersal", 5.4 } } do
  local name, reason, reach = unpack(expected)
  t.test(("the reference of the %s is the separate code's case %s"):format(name, case:upper()), function()
    local bench = ylem.study.gauges { problems = { name }, slicings = { ylem.slicing.cosmological } }
    local reference, row, centre = bench.references[name], bench.rows[1], { tau = {}, rho0 = {} }
    for index, known in ipairs(t.reference(case)) do centre.tau[index], centre.rho0[index] = known.tau, known.rho0 end
    local worst = peak.error({ centre = centre }, reference)
    t.note(
      "to τ = %.2f, the reference is off by %.1e and the run by %.1e",
      reference.tau[#reference.tau],
      worst,
      row.error
    )
    t.below(reach, reference.tau[#reference.tau])
    t.below(worst, 1e-4)
    t.below(row.error, 3e-4)
    t.equal(row.reason, reason)
    t.equal(row.horizon_t ~= nil, case == "a")
  end)
end

t.test("the error of Schwarzschild's mass converges, with a shift", function()
  local function error_at(n)
    return row_of({ name = "schwarzschild", n = n, to = 2 }, ylem.slicing.one_plus_log, ylem.shift.gamma_driver).error
  end
  t.converges(error_at, 200, 400, 3, 1e-4)
end)

t.test(
  "geodesic slicing takes Schwarzschild's throat to the singularity in a proper time πM",
  function() t.near(row_of("schwarzschild", ylem.slicing.geodesic).tau, math.pi, 0.1) end
)

t.test("the gauge wave's departure from flatness converges, in a gauge that is not its own", function()
  local function error_at(n)
    local problem = { name = "gauge_wave", n = n, to = 0.3 }
    return row_of(problem, ylem.slicing.one_plus_log, ylem.shift.gamma_driver).error
  end
  t.converges(error_at, 50, 100, 3.5, 1e-3)
end)

t.test("gauges that are refused, break down or stall are rows, which the files hold too", function()
  local output = t.folder() .. "/out"
  local bench = ylem.study.gauges {
    problems = {
      { name = "schwarzschild", n = 100, to = 1 },
      { name = "gauge_wave", amplitude = 0.01, n = 24, to = 0.5 },
    },
    slicings = {
      { name = "tilted", rate = function(u) return 0.01 * u.x end },
      function(u) return math.sqrt(0.4 - u.t) end,
      { name = "stiff", rate = function(u) return 1e4 * (1 - u.alpha) end },
    },
    output = output,
  }
  local saved = ylem.output.read_series(output .. "/gauges.csv")
  for index, reason in ipairs { "refused", "breakdown", "stalled", "time", "breakdown", "stalled" } do
    t.equal(bench.rows[index].reason, reason)
    t.equal(saved.reason[index], reason)
  end
  t.contains(bench.rows[1].message, "symmetry")
  t.contains(tostring(bench), "slicing 2")
  t.contains(t.read(output .. "/gauge_wave.png"), "PNG")
end)

t.test("a slicing that gives the lapse runs on the gauge wave, and one whose lapse vanishes is frozen", function()
  local wave = { name = "gauge_wave", amplitude = 0.01, n = 24, to = 0.1 }
  t.equal(row_of(wave, { lapse = function(u) return u.W ^ -3 end }).reason, "time")
  t.equal(row_of(wave, { lapse = function() return 0 end }).reason, "frozen")
end)

t.test("the default slicings are those of ylem.slicing that need no argument", function()
  local listed = tostring(ylem.study.gauges { problems = { { name = "gauge_wave", n = 16, to = 0.01 } } })
  for name in pairs(ylem.slicing) do t.equal(listed:find(name) ~= nil, name ~= "bona_masso") end
end)

t.test("a mistake in the lists is an error, and no row", function()
  t.fails("did you mean 'collapse'", ylem.study.gauges, { problems = { "colapse" } })
  t.fails("no option 'stretch'", ylem.study.gauges, { problems = { { name = "gauge_wave", stretch = 2 } } })
  t.fails("listed twice", ylem.study.gauges, { problems = { "collapse", "collapse" } })
  t.fails("ylem.grid", ylem.study.gauges, { problems = { { name = "collapse", n = 2.5 } } })
  t.fails("one or more", ylem.study.gauges, { slicings = {} })
  t.fails("did you mean 'rate'", ylem.study.gauges, { slicings = { { rat = math.sin } } })
end)
