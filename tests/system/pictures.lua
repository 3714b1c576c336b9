-- Error bars, spacetime diagrams and animations.
local t = require "support"
local ylem = require "ylem"

t.test("error bars widen the axis to hold them, and must match their curve", function()
  local file, curve = t.folder() .. "/a.svg", { x = { 1, 2, 3 }, y = { 1, 2, 3 }, style = "points" }
  local function reaches_40() return t.read(ylem.plot.lines { curves = { curve }, file = file }):find " 40<" ~= nil end
  t.equal(reaches_40(), false)
  curve.error = { 0, 0 / 0, 37 }
  t.equal(reaches_40(), true)
  curve.error = { 1, 2 }
  t.fails("2 errors for 3 values", reaches_40)
  curve.error = { 1, 2, -3 }
  t.fails("not negative", reaches_40)
end)

local frames, history, rays = require "ylem.plot.frames", require "ylem.plot.history", require "ylem.plot.rays"

local SYMMETRIES = { "spherical", "axial", "planar", "octant", "none" }

local function universe(symmetry, options)
  options.grid = ylem.grid { n = 8, length = 8, symmetry = symmetry, stretch = options.stretch }
  options.initial, options.stretch =
    ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0 } }, nil
  return ylem.simulation(options)
end

local function last(list) return list[#list] end

-- With a = √(1 + 2t), light covers the comoving distance a - 1.
t.test("rays converge to those of a radiation universe, on every symmetry", function()
  for _, symmetry in ipairs(SYMMETRIES) do
    t.converges(function(count)
      local sim = universe(symmetry, {})
      sim:every({ time = 1.5 / count }, ylem.plot.history { field = "K", horizon = count == 8 })
      sim:run { to = 1.5 }
      local line = history.find(sim)
      local outgoing, ingoing = rays.trace(line, "outgoing", 0, 0), rays.trace(line, "ingoing", 0, 3)
      return math.max(math.abs(last(outgoing.r) - 1), math.abs(last(ingoing.r) - 2))
    end, 8, 16, 1.9, 1e-3)
  end
end)

t.test("rays feel the shift and the metric along their own axis", function()
  local initial = ylem.initial.adm { gamma = { { 1, 0, 0 }, { 0, 4, 0 }, { 0, 0, 1 } }, beta = { 0, 0.2, 0 } }
  local sim = ylem.simulation {
    grid = ylem.grid { n = 8, length = 8 },
    fluid = false,
    initial = initial,
    shift = { rate = function() return { 0, 0, 0 } end },
  }
  sim:every({ steps = 1 }, ylem.plot.history { field = "K", along = "y", horizon = false })
  sim:run { to = 1 }
  t.near(last(rays.trace(history.find(sim), "outgoing", 0, 2).r), 2.3, 1e-10)
  t.near(last(rays.trace(history.find(sim), "ingoing", 0, 2).r), 1.3, 1e-10)
end)

t.test("outgoing light inside a horizon does not get out, and a history changes no result", function()
  local sim, plain = t.collapse { amplitude = 0.9, n = 128 }, t.collapse { amplitude = 0.9, n = 128 }
  sim:every({ steps = 1 }, ylem.plot.history { field = "rho0", radius = 2 })
  t.equal(sim:run({ to = 7 }).horizon.mass, plain:run({ to = 7 }).horizon.mass)
  local line, checked = history.find(sim), 0
  t.near(last(line.samples).horizon, sim:horizon().radius, 1e-4)
  for _, sample in ipairs(line.samples) do
    if sample.horizon then
      t.below(last(rays.trace(line, "outgoing", sample.t, 0.99 * sample.horizon).r), last(line.samples).horizon)
      checked = checked + 1
    end
  end
  t.below(10, checked)
  t.below(last(line.samples).horizon, last(rays.trace(line, "outgoing", 0, 0).r))
  local file = ylem.plot.spacetime(sim, { log_time = true, log_colour = true, file = t.folder() .. "/a.svg" })
  t.contains(t.read(file):gsub(" ", ""), "rgb(255,59,31)")
end)

t.test("the horizon is drawn where the line leaves it, about a hole off the origin", function()
  local function schwarzschild(x, y, z)
    local factor = (1 + 0.5 / math.sqrt(x * x + y * y + (z - 0.7) ^ 2)) ^ 4
    return { { factor, 0, 0 }, { 0, factor, 0 }, { 0, 0, factor } }
  end
  local sim = ylem.simulation {
    grid = ylem.grid { n = 64, length = 4, symmetry = "axial" },
    fluid = false,
    initial = ylem.initial.adm { gamma = schwarzschild, centre = { 0, 0, 0.7 } },
  }
  for _, case in ipairs { { "x", nil, 0.5 }, { "z", { 0, 0, 0.5 }, 0.7 }, { "y", { 0, 0, 1 }, 0.4 } } do
    ylem.plot.history { field = "W", name = case[1], along = case[1], centre = case[2] }(sim)
    t.near(history.find(sim, case[1]).samples[1].horizon, case[3], 5e-3)
  end
  t.fails("give the name of a history: x, y, z", ylem.plot.spacetime, sim)
  t.fails("too few samples", ylem.plot.spacetime, sim, { name = "x" })
  t.fails("'x' already", ylem.plot.history { field = "K", name = "x" }, sim)
end)

t.test("a history goes back with a rewind, and a long one is thinned evenly", function()
  local sim = universe("spherical", {})
  sim:every({ time = 0.001 }, ylem.plot.history { field = "t", horizon = false })
  sim:step(3)
  local mark = sim:mark()
  sim:step(5)
  sim:rewind(mark)
  t.equal(#history.find(sim).samples, 4)
  sim:step(400)
  local samples = history.find(sim).samples
  t.equal(#samples, 203)
  for index, sample in ipairs(samples) do t.near(sample.values[1], math.min(0.002 * (index - 1), 0.403), 1e-12) end
end)

t.test("a resumed run draws the same diagram", function()
  local folder = t.script [[
    local sim = ylem.simulation {
      grid = ylem.grid { n = 32, length = 8, symmetry = "spherical" },
      initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0.5 } },
      output = "out",
    }
    sim:every({ steps = 1 }, ylem.plot.history { field = function(u) return u.rho0 end })
    sim:every({ times = { 1 } }, ylem.output.checkpoint())
    sim:every({ times = { 1.5 } }, function() return os.getenv "DIE" and os.exit(0) end)
    sim:run { to = 2 }
    ylem.plot.spacetime(sim, { file = "a.svg" })]]
  t.succeeds(t.command(folder, "run.lua"))
  local whole = t.read(folder .. "/a.svg")
  t.succeeds(("rm -r %s/a.svg %s/out"):format(folder, folder))
  t.succeeds(t.command(folder, "run.lua", "DIE=1"))
  t.succeeds(t.command(folder, "--resume run.lua"))
  assert(t.read(folder .. "/a.svg") == whole)
end)

local function lopsided(u) return u.x + 10 * u.y + 100 * u.z + 1000 * u.t end

t.test("frames hold the right values in the right places, for every kind of snapshot", function()
  for _, symmetry in ipairs(SYMMETRIES) do
    local folder = t.folder() .. "/out"
    local sim = universe(symmetry, { output = folder, stretch = 2 })
    local cases =
      { { {}, {} }, { { plane = "xz", compress = true }, {} }, { { line = "y", precision = "single" }, {} } }
    cases[4] = { { unfold = true, compress = true }, { plane = "yz", through = { 1, 0, 0 } } }
    for index, case in ipairs(cases) do
      case[1].name, case[1].fields = "s" .. index, { ["a/b"] = lopsided }
      sim:every({ time = 0.1 }, ylem.output.snapshot(case[1]))
    end
    sim:run { to = 0.1 }
    for index, case in ipairs(cases) do
      local frame, at = frames.read(frames.paths(folder, "s" .. index)[2], case[2]), { x = 0, y = 0, z = 0, t = 0.1 }
      t.equal(frame.t, 0.1)
      for _, centre in ipairs(frame.place[1] and sim.grid:unfolded(1) or {}) do
        local letter = frame.place[1]:sub(1, 1)
        if frame.place[1] == ("%s = %.3g"):format(letter, centre) then at[letter] = centre end
      end
      for j, row in ipairs(frame.rows) do
        for i, value in ipairs(row) do
          for n, axis in ipairs(frame.axes) do at[axis.letter] = axis.centres[n == 1 and i or j] end
          t.near(value, lopsided(at), case[1].precision and 1e-5 or 1e-10)
        end
      end
    end
  end
end)

t.test("an animation has a frame for each snapshot, keeps text as text, and names a damaged file", function()
  local folder, text = t.folder() .. "/it's `a` $(b)", "'\nEND\n`touch hacked` é %s"
  local sim = universe("axial", { output = folder })
  sim:every({ time = 0.1 }, ylem.output.snapshot { fields = { "K", "rho0" } })
  sim:run { to = 0.2 }
  local options = { field = "rho0", file = folder .. "/a.gif", title = text, label = text, log = true }
  t.equal(select(2, t.read(ylem.plot.animation(folder, options)):gsub("%z!\249\4.\n%z", "")), 3)
  assert(not io.open "hacked")
  local function refuses(part) t.fails(part, ylem.plot.animation, folder, options) end
  options.field = "K"
  refuses "no cell that is shown has a positive value"
  options.field = "rho"
  refuses "rho0"
  options.field, options.plane = "rho0", "xy"
  refuses "has no cut 'xy'"
  options.plane = nil
  local path = folder .. "/snapshot_0001.h5"
  t.write(path, t.read(path):sub(1, 2000))
  refuses "snapshot_0001.h5: it is cut short"
  os.remove(path)
  refuses "snapshot_0001.h5: No such file"
  t.fails("has no snapshots", ylem.plot.animation, t.folder(), options)
end)

t.test("snapshots of the first format are animated; without gnuplot, the script goes on", function()
  local folder =
    t.script(("print(ylem.plot.animation(%q, { field = 'K', file = 'a.gif' }))"):format(t.root .. "/tests/formats/1"))
  t.contains(t.succeeds(t.command(folder, "run.lua", "PATH=/nowhere")), "nil\tpictures need gnuplot")
  t.equal(t.succeeds(t.command(folder, "run.lua")), "a.gif\n")
  t.equal(t.read(folder .. "/a.gif"):sub(1, 6), "GIF89a")
end)
