-- Calls every public function with sound arguments, one of which at a time is replaced by nonsense.
-- Each call must work, or raise an error of the library's own wording that names a line of this file.
local ylem = require "ylem"

local seed = ylem.params({ seed = 1 }).seed
local function one() return 1 end
local gaussian = ylem.profile.gaussian { amplitude = 0.5, sigma = 0.8 }
local data = ylem.initial.horizon_crossing { profile = gaussian }
local grid = ylem.grid { n = 8, length = 8, symmetry = "spherical" }
local function fresh() return ylem.simulation { grid = grid, initial = data, output = "out", overwrite = true } end

local closed, loop = fresh(), {}
closed:close()
loop[1], loop.self = loop, loop
local NONSENSE = {
  0,
  -1,
  0.5,
  0 / 0,
  1 / 0,
  -1 / 0,
  1e308,
  2 ^ 53,
  1e-320,
  "",
  "x",
  "%s\0",
  true,
  false,
  {},
  { 0 / 0, 1, 1 },
  { {} },
  loop,
  one,
  function() end,
  function() return {} end,
  io.stdout,
  coroutine.create(one),
  closed,
  grid,
  gaussian,
}

local file = assert(io.open("table.txt", "w"))
for r = 0, 50 do file:write(r / 10, " ", math.exp(-r * r / 100), "\n") end
file:close()
file = assert(io.open("series.csv", "w"))
file:write "t,a\n0,1\n1,2\n"
file:close()

local filmed = ylem.simulation { grid = grid, initial = data, output = "film", overwrite = true }
filmed:every({ steps = 1 }, ylem.plot.history { field = "K" })
filmed:every({ steps = 2 }, ylem.output.snapshot { fields = { "K" } })
filmed:step(2)

local ORIGIN, CURVE, RANGE =
  { 0, 0, 0 }, { x = { 1, 2 }, y = { 1, 2 }, error = { 1, 1 }, label = "a", width = 1 }, { 0, 1 }
local MAP = {
  data = { x = { 0, 1 }, y = { 0, 1 }, values = { { 1, 2 }, { 3, 4 } }, boxes = { { x = RANGE, y = RANGE } } },
  range = RANGE,
  boxes = true,
}
local FAR, EVERY, SPHERE = { { reference = "far" } }, { { every = 1 } }, { 1, ORIGIN }
local SOUND = {
  ["ylem.threads"] = { 1 },
  ["ylem.clock"] = {},
  ["ylem.params"] = { { seed = 1 } },
  ["ylem.grid"] = {
    { n = { 8, 8, 8 }, length = 8, symmetry = "axial", stretch = 2, refine = { { size = 4, level = 1 } } },
  },
  ["ylem.refine.follow"] = { { levels = 1, criterion = "alpha" } },
  ["ylem.fluid"] = { { w = 0.3, scheme = "central" } },
  ["ylem.matter.standard_model"] = { { horizon_mass = 1, scheme = "central" } },
  ["ylem.simulation"] = {
    {
      grid = grid,
      initial = data,
      fluid = ylem.fluid(),
      slicing = { rate = one, name = "s" },
      shift = ylem.shift.zero(),
      fields = { q = { rate = one, initial = 1, vector = false } },
      cfl = 0.5,
      dissipation = 0,
      order = 4,
    },
  },
  ["ylem.profile.gaussian"] = { { amplitude = 0.5, sigma = 1, centre = ORIGIN } },
  ["ylem.profile.exponential"] = { { amplitude = 0.5, p = 2, width = 1 } },
  ["ylem.profile.sinc"] = { { amplitude = 0.1, width = 0.3, window = 6 } },
  ["ylem.profile.radial"] = { one, { centre = ORIGIN } },
  ["ylem.profile.cartesian"] = { one, { centre = ORIGIN } },
  ["ylem.profile.table"] = { "table.txt", { columns = { 1, 2 }, amplitude = 1 } },
  ["ylem.profile.curvature"] = { function(R) return math.exp(-R * R) end, { amplitude = 0.1, centre = ORIGIN } },
  ["ylem.profile.mean_peak"] = { { spectrum = function(k) return k ^ 8 end, amplitude = 0.1, k_min = 1, k_max = 2 } },
  ["ylem.profile.mapped"] = { gaussian, math.sin },
  ["ylem.profile.sum"] = { { gaussian, gaussian } },
  ["ylem.profile.ellipsoid"] = { { profile = gaussian, ellipticity = 0, prolateness = 0, long_axis = { 0, 0, 1 } } },
  ["ylem.profile.random_peak"] = { { spectrum = one, k_max = 2, height = 0.1, seed = 1 } },
  ["ylem.initial.horizon_crossing"] = { { profile = gaussian, fit_width = false } },
  ["ylem.initial.growing_mode"] = { { profile = ylem.profile.gaussian { amplitude = 0.1 }, epsilon = 1 } },
  ["ylem.initial.constrained"] = { { contrast = 0, velocity = ORIGIN, psi = one, expanding = true, centre = ORIGIN } },
  ["ylem.initial.adm"] = { { rho0 = 1, alpha = one, v = ORIGIN, K = { ORIGIN, ORIGIN, ORIGIN }, centre = ORIGIN } },
  ["ylem.matter.scalar"] = { { name = { "chi" }, potential = math.cos, initial = { chi_dot = 0.01 } } },
  ["ylem.slicing.cosmological"] = FAR,
  ["ylem.slicing.harmonic"] = FAR,
  ["ylem.slicing.one_plus_log"] = FAR,
  ["ylem.slicing.geodesic"] = FAR,
  ["ylem.slicing.constant_mean_curvature"] = { {} },
  ["ylem.slicing.maximal"] = { {} },
  ["ylem.slicing.shock_avoiding"] = { { kappa = 1 } },
  ["ylem.slicing.bona_masso"] = { one, FAR[1] },
  ["ylem.shift.zero"] = { {} },
  ["ylem.shift.gamma_driver"] = { { order = 2, strength = 1, damping = 1 } },
  ["ylem.puncture.slicing"] = FAR,
  ["ylem.puncture.shift"] = { { strength = 1, damping = 1 } },
  ["ylem.puncture.drain"] = { { size = 0.5, rate = 1 } },
  ["ylem.stop.horizon"] = { { after = 1, every = 1 } },
  ["ylem.stop.coordinate_shock"] = { { tolerance = 1 } },
  ["ylem.stop.dispersal"] = EVERY,
  ["ylem.stop.lapse_below"] = { 0.1 },
  ["ylem.stop.wall_time"] = { 1e6 },
  ["ylem.output.series"] = { { a = one, { "b", one } }, { name = "s" } },
  ["ylem.output.snapshot"] = {
    { fields = { "K", b = one }, plane = "xy", through = ORIGIN, points = 4, compress = true },
  },
  ["ylem.output.checkpoint"] = { {} },
  ["ylem.output.read_series"] = { "series.csv" },
  ["ylem.output.fresh_folder"] = { "out" },
  ["ylem.plot.lines"] = { { curves = { CURVE }, title = "t", xrange = RANGE, log = "y" } },
  ["ylem.plot.history"] = { { field = "K", name = "h", centre = ORIGIN, along = "x", radius = 1, horizon = true } },
  ["ylem.plot.spacetime"] = { filmed, { name = "K", rays = 2, log_time = true, xrange = RANGE, yrange = { 0.01, 1 } } },
  ["ylem.plot.animation"] = { "film", { field = "K", file = "a.gif", line = "x", through = ORIGIN, rate = 5 } },
  ["ylem.plot.map"] = { MAP },
  ["ylem.plot.series"] = { "series.csv", { columns = { "a" } } },
  ["ylem.plot.panels"] = { { charts = { MAP }, title = "t" } },
  ["ylem.threshold"] = { { low = 0, high = 1, tolerance = 0.3, collapses = function(x) return x > 0.4 end } },
  ["ylem.scan"] = { { over = { x = { 1, 2 } }, run = function(point) return { y = point.x } end } },
  -- Each is refused at its last check, as a study takes too long to repeat.
  ["ylem.study.threshold"] = { { profile = one, low = 0, high = 1, tolerance = 0.1, grid = { n = 16, length = 8 } } },
  ["ylem.study.mass"] = { { profile = ylem.profile.cartesian(one), tolerance = 0.1, to = 1, epsilon = 0.1 } },
  ["ylem.study.gauges"] = {
    {
      slicings = { one },
      shifts = { ylem.shift.zero },
      problems = { { name = "gauge_wave", amplitude = 0.1 }, "schwarzschild", "gauge_wave", "schwarzschild" },
    },
  },
  ["ylem.fit_line"] = { { 1, 2, 3 }, { 1, 2, 4 } },
  ["ylem.where"] = { 1, 2, 3 },
  ["ylem.less"] = { 1, 2 },
  ["ylem.greater"] = { 1, 2 },
  ["ylem.far"] = { 1 },
  ["ylem.mean"] = { 1 },
  ["ylem.d"] = { 1, 1 },
  ["ylem.laplacian"] = { 1 },
  ["ylem.help"] = { "alpha" },
  ["ylem.replay"] = { { format_version = 1, script = false, arguments = {}, typed = {} } },
  ["sim:run"] = { { to = 0.01, progress = false } },
  ["sim:step"] = { 1 },
  ["sim:at"] = { "K", 0, 0, 0 },
  ["sim:line"] = { "K", { along = "x", through = ORIGIN, range = RANGE, points = 3 } },
  ["sim:slice"] = { "K", { plane = "xy", points = 3 } },
  ["sim:plot"] = { "K", { plane = "xy", range = RANGE, boxes = true } },
  ["sim:refine"] = { { centre = ORIGIN, size = { 4, 4, 4 }, level = 1 } },
  ["sim:set"] = { "K", -3 },
  ["sim:solve"] = { "K", function(u) return ylem.laplacian(u.K) - u.K - 3 end, {} },
  ["sim:set_slicing"] = { { lapse = one } },
  ["sim:set_shift"] = { { rate = function() return ORIGIN end, fields = { q = one } } },
  ["sim:every"] = { { times = { 1, 2 } }, one },
  ["sim:stop_when"] = { one },
  ["sim:horizon"] = { { centre = ORIGIN, radius = 1, degree = 2 } },
  ["sim:horizons"] = { { centre = ORIGIN } },
  ["sim:checkpoint"] = { "state.h5" },
  ["sim:restore"] = { "state.h5" },
  ["sim:rewind"] = { {} },
  ["sim:areal_radius"] = SPHERE,
  ["sim:expansion"] = SPHERE,
  ["sim:misner_sharp"] = SPHERE,
  ["sim:compaction"] = SPHERE,
}
for name in ("max min mean rms locate_max locate_min"):gmatch "%S+" do SOUND["sim:" .. name] = { "K" } end
for name in ("derivative laplacian divergence raise lower dot"):gmatch "%S+" do
  SOUND["ylem.covariant." .. name] = { {}, ORIGIN, ORIGIN }
end
for name in ("mark gauge close levels"):gmatch "%S+" do SOUND["sim:" .. name] = {} end

-- Calls `visit` with copies of `value` in which one part, at any depth, is something else.
local function each_variant(value, visit)
  for _, wrong in ipairs(NONSENSE) do visit(wrong) end
  for key, part in pairs(type(value) == "table" and not getmetatable(value) and value or {}) do
    each_variant(part, function(changed)
      local copy = {}
      for other, kept in pairs(value) do copy[other] = kept end
      copy[key] = changed
      visit(copy)
    end)
  end
end

local sim = fresh()

-- What a constructor accepts must also be safe to use.
local function use(name, made)
  local options = { grid = grid, initial = data }
  if name:find "%.profile%." then options.initial = ylem.initial.horizon_crossing { profile = made } end
  if name:find "%.initial%." then options.initial = made end
  if name == "ylem.matter.scalar" then options.matter = { made } end
  if name:find "slicing" or name:find "shift" then options[name:match "slicing" or "shift"] = made end
  if name:find "^ylem%.%a+%." and type(made) == "table" then ylem.simulation(options):step() end
  if type(made) == "function" then made(sim) end
end

local calls, refusals, faults = 0, 0, {}
local function attempt(name, call, arguments)
  if type(arguments) ~= "table" or getmetatable(arguments) then return end
  local to = name == "sim:run" and type(arguments[1]) == "table" and rawget(arguments[1], "to")
  if type(to) == "number" and to > 1 then return end -- a long run is no mistake
  local is_bare = arguments[1] == nil or type(arguments[1]) == "table" and not next(arguments[1])
  if name == "ylem.study.gauges" and is_bare then return end -- nor is the whole bench
  local passed, message = pcall(function()
    if name:find "^sim:" then
      call(sim, unpack(arguments, 1, 4))
    else
      use(name, (call(unpack(arguments, 1, 4))))
    end
  end)
  calls, refusals = calls + 1, refusals + (passed and 0 or 1)
  if not passed and not tostring(message):find "^[^\n]-abuse%.lua:%d+: " then
    faults[name .. ": " .. tostring(message)] = true
  end
end

local public = {}
for call, name in pairs(require("ylem.program.help").names()) do
  if type(call) == "function" and name ~= "ylem.pause" then public[#public + 1] = { name = name, call = call } end
end
math.randomseed(seed)
table.sort(public, function(a, b) return a.name < b.name end)
while #public > 0 do
  local entry = table.remove(public, math.random(#public))
  local sound = SOUND[entry.name] or error("add sound arguments for " .. entry.name)
  sim = fresh()
  jit.flush() -- nonsense teaches the compiler to give up on loops that later calls need
  each_variant(sound, function(arguments) attempt(entry.name, entry.call, arguments) end)
end
sim = fresh()
local box = sim:refine { size = 4 }
each_variant({ { centre = ORIGIN, size = 4 } }, function(arguments)
  attempt("box:move", function(...) box:move(...) end, arguments)
end)
for fault in pairs(faults) do io.stderr:write(fault:sub(1, 300), "\n") end
print(("%d of %d calls were refused"):format(refusals, calls))
os.exit(not next(faults))
