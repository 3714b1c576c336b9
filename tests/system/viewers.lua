-- Snapshots, series and pictures, as other programs read them.
local t = require "support"
local ylem = require "ylem"

local AWKWARD = [[ "é" 'a', `touch hacked` $(touch hacked) <&> @x_1^2 {%s}]]

local function lopsided(u) return u.x + 10 * u.y + 100 * u.z + 1000 * u.t end

local function write_snapshots()
  local folder = t.folder() .. "/" .. AWKWARD
  local function simulation(symmetry, output)
    local grid = ylem.grid { n = { 8, 12, 16 }, length = { 2, 3, 5 }, symmetry = symmetry }
    return ylem.simulation { grid = grid, fluid = false, initial = ylem.initial.adm(), output = output }
  end
  local sim, octant = simulation("none", folder), simulation("octant", folder .. "/octant")
  for _, options in ipairs {
    { name = "volume", fields = { "beta", f = lopsided, [AWKWARD] = "alpha" } },
    { name = "small", precision = "single", compress = true },
    { name = "plane", plane = "xz", through = { 0, 0.4, 0 } },
    { name = "line", line = "y", through = { 0.3, 0, -1 } },
    { name = AWKWARD },
  } do
    options.fields = options.fields or { f = lopsided }
    sim:every({ time = 0.5 }, ylem.output.snapshot(options))
  end
  sim:every({ time = 0.5 }, ylem.output.series { [AWKWARD] = function() return AWKWARD end })
  octant:every({ time = 0.5 }, ylem.output.snapshot { name = "unfolded", unfold = true, fields = { f = lopsided } })
  assert(sim:run { to = 0.5 } and octant:run { to = 0.5 })
  t.succeeds(("cd %s && cp octant/unfolded* ."):format(t.quote(folder)))
  return folder
end

t.test(
  "h5py, XML and CSV readers get the right values, places and names",
  function() t.python("read_back.py", "h5py", write_snapshots(), AWKWARD) end
)
t.slow("so does yt", function() t.python("read_back.py", "yt", write_snapshots(), AWKWARD) end)
t.slow("so does ParaView", function() t.python("read_back.py", "paraview", write_snapshots(), AWKWARD) end)

t.test("any text stays text in a picture and in its path", function()
  local text = AWKWARD .. "\\n" -- ParaView, unlike gnuplot, takes a backslash in a path for a slash
  local folder = t.script(("local text = %q\n"):format(text) .. [[
    local curves = { { x = { 1, 2 }, y = { 1, 4 }, label = text } }
    for _, ending in ipairs { "svg", "png", "pdf" } do
      assert(ylem.plot.panels {
        title = text, file = text .. "/a." .. ending,
        charts = {
          { curves = curves, title = text, xlabel = text, ylabel = text },
          { data = { x = { 0, 1 }, y = { 0, 1 }, values = { { 1, 2 }, { 3, 4 } } }, label = text },
        },
      })
    end]])
  t.equal(t.succeeds(t.command(folder, "run.lua")), "")
  t.equal(t.succeeds("find " .. folder .. " -name hacked"), "")
  local stem = folder .. "/" .. text .. "/a."
  local shown = t.read(stem .. "svg"):gsub("&lt;", "<"):gsub("&gt;", ">"):gsub("&amp;", "&"):gsub("&quot;", '"')
  local _, count = shown:gsub(">" .. text:gsub("%p", "%%%0") .. "<", "")
  t.below(5.5, count)
  t.equal(t.read(stem .. "png"):sub(2, 4), "PNG")
  t.equal(t.read(stem .. "pdf"):sub(1, 4), "%PDF")
end)

t.test("without gnuplot the run goes on, and says what to install", function()
  local script = t.quote(t.root .. "/scripts/collapse.lua")
  local output = t.succeeds(t.command(t.folder(), script .. " symmetry=spherical amplitude=1", "PATH=/nowhere"))
  t.contains(output, "apt install gnuplot-nox")
  t.contains(output, "horizon at t")
end)

t.test("numbers keep their point under a locale with decimal commas", function()
  local folder = t.script "print(0.5, tonumber '0.25')"
  t.succeeds(("localedef -f UTF-8 -i de_DE %s/de_DE.UTF-8"):format(folder))
  local german = ("LOCPATH=%s LC_ALL=de_DE.UTF-8"):format(folder)
  t.equal(t.succeeds(german .. " env printf %.1f 1"), "1,0")
  t.equal(t.succeeds(t.command(folder, "run.lua", german)), "0.5\t0.25\n")
end)

t.test("a chart with no point to draw says so, and spares the rest of its page", function()
  local folder = t.script [[
    ylem.plot.panels { file = "page.svg", charts = {
      { curves = { { x = { 1, 2 }, y = { 0 / 0, 0 } } }, log = "y" },
      { curves = { { x = { 1, 2 }, y = { 1, 2 } } }, title = "drawn" },
    } }]]
  t.succeeds(t.command(folder, "run.lua"))
  t.contains(t.read(folder .. "/page.svg"), "no point to draw")
  t.contains(t.read(folder .. "/page.svg"), "drawn")
end)

t.test("text that a spreadsheet would take for a formula stays text, and reads back as it was", function()
  local texts, output, row = { "=1+1", "+a", "-1", "@b", "'=c", "'d", '=e,"f"' }, t.folder() .. "/out", 0
  local sim = t.collapse { output = output }
  local function cell()
    row = row + 1
    return texts[row]
  end
  sim:every({ steps = 1 }, ylem.output.series { ["=name"] = cell, number = function() return -1.5 end })
  sim:step(#texts - 1)
  assert(not t.read(output .. "/series.csv"):find '[,\n]"?[=+@]')
  t.contains(t.read(output .. "/series.csv"), ',"\'-1",-1.5\n')
  local columns = ylem.output.read_series(output .. "/series.csv")
  for index, text in ipairs(texts) do t.equal(columns["=name"][index], text) end
  t.equal(columns.number[1], -1.5)
end)

t.test("labels need no octal escapes, and a user's own gnuplot settings change nothing", function()
  local label = [[1-2 (3%) `touch hit` 'q' "d" \101 @x #;\]]
  local folder = t.script(
    ([[
    ylem.plot.lines { curves = { { x = { 1, 2 }, y = { 1, 2 }, label = %q } }, title = %q, file = "a.svg" }]]):format(
      label,
      label
    )
  )
  t.succeeds(t.command(folder, "run.lua"))
  local plain = t.read(folder .. "/a.svg")
  t.contains(plain:gsub("&quot;", '"'):gsub("&apos;", "'"), label)
  assert(not io.open(folder .. "/hit") and not require("ylem.plot.gnuplot").quote(label):find '"\\%d')
  t.write(folder .. "/.gnuplot", "set grid\nset output 'elsewhere'\nnonsense\n")
  t.succeeds(t.command(folder, "run.lua", "HOME=" .. folder))
  assert(t.read(folder .. "/a.svg") == plain)
end)

t.test("a compressed cut is written once, in whichever plane it lies", function()
  local function written() return tonumber(t.read("/proc/self/io"):match "wchar: (%d+)") end
  for _, plane in ipairs { "xy", "xz", "yz" } do
    local sim, before = t.collapse { output = t.folder() .. "/out" }, written()
    ylem.output.snapshot { fields = { "W" }, plane = plane, points = 200, compress = true }(sim)
    t.below(written() - before, 2 * #t.read(sim.output .. "/snapshot_0000.h5"))
  end
end)

-- A run that starts without boxes. One of them lies across the periodic edge.
local function write_levels()
  local folder = t.folder()
  for name, symmetry in pairs { full = "none", octant = "octant" } do
    local grid = ylem.grid { n = { 16, 12, 16 }, length = { 4, 3, 4 }, symmetry = symmetry }
    local sim =
      ylem.simulation { grid = grid, fluid = false, initial = ylem.initial.adm(), output = folder .. "/" .. name }
    local fields = { f = lopsided, h = function(u) return u.spacing[1] end }
    sim:every({ time = 0.25 }, ylem.output.snapshot { name = "volume", fields = fields, unfold = true })
    sim:every(
      { time = 0.25 },
      ylem.output.snapshot { name = "plane", fields = fields, plane = "xz", through = { 0, 0.1, 0 } }
    )
    sim:run { to = 0.1 }
    sim:refine { centre = { 1.5, 0, 0 }, size = 2 }
    sim:refine { centre = { 1.75, 0, 0 }, size = 0.5 }
    sim:refine { centre = { 0, 0, 2 }, size = 1 }
    sim:run { to = 0.25 }
  end
  return folder
end

t.test("a snapshot holds the levels, and an animation shows the finest", function()
  local folder = write_levels()
  t.python("read_levels.py", "h5py", folder)
  for name, cut in pairs { volume = { plane = "xz", through = { 0, 0.03, 0 } }, plane = {} } do
    cut.field = "h"
    local frame = require("ylem.plot.frames").read(("%s/full/%s_0001.h5"):format(folder, name), cut)
    local sorted = require "ylem.util.sorted"
    for x, spacing in pairs { [1.8] = 1 / 16, [1] = 1 / 8, [-1.8] = 1 / 8, [-1] = 1 / 4 } do
      t.near(
        frame.rows[sorted.locate(frame.axes[2].centres, 0)][sorted.locate(frame.axes[1].centres, x)],
        spacing,
        1e-12
      )
    end
    assert(ylem.plot.animation(folder .. "/full", { name = name, field = "f", file = folder .. "/levels.gif" }))
  end
end)
t.slow("yt opens them as one data set", function() t.python("read_levels.py", "yt", write_levels()) end)
t.slow("so does ParaView, with each place once", function() t.python("read_levels.py", "paraview", write_levels()) end)
