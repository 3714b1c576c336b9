-- Every shipped script at a small size, every example in the docs, and every kernel.
local t = require "support"

local SMALL = {
  accretion = { "n=160 to=30", "final mass 0.29", released = "mass at t = 30: 0.28" },
  accuracy = { "n=32 order=6 to=1", "    6    32" },
  atlas = { "q=1 w=1/3 f_NL=1 excess=0.1 tolerance=0.01", "mass.png" },
  benchmark = { "n=16 seconds=0.01 threads=1", "capturing" },
  choptuik = { "", "η* = 0.30335" },
  collapse = { "n=32 amplitude=1.1 scheme=central", "horizon at t = 3." },
  compare_slicings = { "n=100 amplitude=1 to=5", "shock_avoiding" },
  critical_scaling = {
    "n=120 stretch=8 low=0.775 high=0.78 nearest=3e-3 farthest=3e-2 points=3",
    "from the density: γ = 0.3",
  },
  ellipsoid = { "n=40 amplitude=1.1", "horizon at t = 3." },
  maxwell = { "n=16 to=0.3", "light.png" },
  paper = { "n=32", "6_expansion.png" },
  qcd = { "mass=2 tolerance=0.02", "qcd.png" },
  random_peak = { "n=32 to=0.5", "time at t = 0.5" },
  scalar_collapse = { "n=120 stretch=4 eta=0.4", "horizon at t = " },
  two_holes = { "levels=1 resolution=2 n=24 to=0.05", "with boxes to level 1" },
  threshold = { "n=120 tolerance=0.01 profile=exponential data=growing_mode ", "A_c = 0.5" },
}

local function check_echoes(output)
  local echoes, period = output:match "([%d.]+) echoes, with the period Δ = ([%d.]+)"
  t.below(2.9, tonumber(echoes))
  t.near(period / 3.445, 1, 0.02)
  t.near(output:match "γ = ([%d.]+)" / 0.374, 1, 0.03)
end

for name in t.succeeds("ls " .. t.quote(t.root .. "/scripts")):gmatch "([%w_]+)%.lua" do
  local test = (name == "atlas" or name == "qcd" or name == "choptuik") and t.slow or t.test
  test(("scripts/%s.lua runs"):format(name), function()
    local script = t.quote(("%s/scripts/%s.lua"):format(t.root, name))
    local output = t.succeeds(t.command(t.folder(), ("%s %s"):format(script, SMALL[name][1])))
    t.contains(output, SMALL[name][2])
    if name == "choptuik" then check_echoes(output) end
  end)
end

-- A released script that is still shipped as it was has just been run.
for path in t.succeeds(("ls %s/tests/released/*/scripts/*.lua"):format(t.quote(t.root))):gmatch "[^\n]+" do
  local release, name = path:match "([^/]+)/scripts/([%w_]+)%.lua$"
  local shipped = name == "starter" and "/bindings/lua/ylem/program/" or "/scripts/"
  local can_read, today = pcall(t.read, t.root .. shipped .. name .. ".lua")
  if not can_read or today ~= t.read(path) then
    t.test(("%s.lua of release %s runs"):format(name, release), function()
      local case = SMALL[name] or { "", "horizon at t = 9." }
      t.contains(t.succeeds(t.command(t.folder(), ("%s %s"):format(t.quote(path), case[1]))), case.released or case[2])
    end)
  end
end

t.test("the starter script runs, and --new overwrites nothing", function()
  local folder = t.folder()
  t.succeeds(t.command(folder, "--new mine"))
  t.contains(t.succeeds(t.command(folder, "mine.lua")), "horizon at t = 9.")
  t.contains(t.shell(t.command(folder, "--new mine")), "exists already")
end)

-- The Lua examples of a page run in order, as one script. Those in 3D run on a coarser grid.
-- A block of text right after an example is what it prints.
for page in t.succeeds(("cd %s && grep -l '^```lua' README.md docs/*.md"):format(t.quote(t.root))):gmatch "%S+" do
  t.test("the examples run: " .. page, function()
    local source, blocks = t.read(t.root .. "/" .. page), {}
    for block in source:gmatch "\n```lua\n(.-)\n```" do blocks[#blocks + 1] = block end
    local folder = t.script(table.concat(blocks, "\n"):gsub("n = 64", "n = 24") .. "\nprint 'the end'")
    local output = t.succeeds(t.command(folder, "run.lua"))
    t.contains(output, "the end")
    for expected in source:gmatch "\n```\n\n```text\n(.-)\n```" do t.contains(output, expected) end
  end)
end

t.test("the kernels that this processor runs agree to round-off", function()
  local folder, results =
    t.script [[
    for _, symmetry in ipairs { "none", "axial", "spherical" } do
      local sim = ylem.simulation {
        grid = ylem.grid { n = 14, length = 6, stretch = 2, symmetry = symmetry }, shift = ylem.shift.gamma_driver(),
        initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0.5 } },
      }
      sim:run { to = 0.5 }
      print(("%.17g %.17g"):format(sim:at("rho0", 0.1, 0.2, 0.3), sim:rms "beta"))
    end]], {}
  for _, kernel in ipairs { "baseline", "avx2", "avx512" } do
    local version = t.shell(t.command(folder, "--version", "YLEM_KERNEL=" .. kernel))
    if kernel == "baseline" or not version:find "this processor runs only" then
      t.contains(version, kernel .. " kernel")
      local place = 0
      for value in t.succeeds(t.command(folder, "--quiet run.lua", "YLEM_KERNEL=" .. kernel)):gmatch "%S+" do
        place = place + 1
        results[place] = results[place] or tonumber(value)
        t.near(tonumber(value), results[place], 1e-13)
      end
    end
  end
  t.equal(#results, 6)
end)
