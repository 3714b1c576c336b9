-- Seeded draws of all the features together. Each works, and gives the same bits however it is run, or is refused.
local t = require "support"

local combined = {}

local GRIDS = {
  'n = 32, symmetry = "spherical"',
  'n = 16, symmetry = "axial"',
  'n = 32, symmetry = "planar"',
  'n = { 12, 16, 12 }, symmetry = "octant"',
  "n = { 12, 10, 11 }",
}
local FLUIDS = {
  "ylem.fluid()",
  'ylem.fluid { scheme = "central" }',
  "ylem.fluid { pressure = function(rho0) return rho0 / 4 + rho0 ^ 2 / (20 + 20 * rho0) end }",
}
local MATTER = {
  "nil",
  [[{ ylem.matter.scalar { potential = function(chi) return chi ^ 2 end,
    initial = { chi = function(u) return 0.01 * bump(u) end } } }]],
}
local SLICINGS = {
  "ylem.slicing.cosmological()",
  'ylem.slicing.one_plus_log { reference = "mean" }',
  "{ lapse = function(u) return (u.far.W / u.W) ^ -0.3 end }",
  "{ lapse = function(u) return 1 + 0.01 * ylem.laplacian(u.W) / ylem.mean(u.W) end }",
  "ylem.slicing.constant_mean_curvature()",
}
local SHIFTS = { "ylem.shift.zero()", "ylem.shift.gamma_driver { order = 2 }", "ylem.puncture.shift()" }
local REFINEMENTS = {
  "",
  "sim:refine { size = 6 } sim:refine { size = 2 }",
  [[local box = sim:refine { size = 3.6 }
    sim:every({ steps = 1 }, function() box:move(place(sim.steps)) end)]],
  [[sim:every({ steps = 1 }, ylem.refine.follow { levels = 2, criterion = function(u)
      return 3 * u.spacing[1] * bump(u) ^ 3 * (1.1 + math.sin(40 * u.t)) end })]],
  "sim:every({ steps = 2 }, ylem.refine.follow { levels = 1, resolution = 2 })",
}

local SCRIPT = [[
local grid = ylem.grid { $grid, length = 8, stretch = $stretch }
local function bump(u) return math.exp(grid.symmetry == "planar" and -u.x ^ 2 or -u.r ^ 2) end
local function place(step)
  if grid.symmetry == "spherical" then return { 0.4 * (step % 6), 0, 0 } end
  if grid.symmetry == "axial" then return { 0, 0, 0.4 * (step % 5) } end
  return { (1.3 * step + 4) % 8 - 4, (4 - 0.9 * step) % 8 - 4, (0.7 * step + 4) % 8 - 4 }
end
local function rho0(x, y, z) return 0.12 + 0.01 * bump { x = x, r = math.sqrt(x * x + y * y + z * z) } end
sim = ylem.simulation {
  grid = grid, fluid = $fluid, matter = $matter, slicing = $slicing, shift = $shift, order = $order, output = "out",
  initial = ylem.initial.adm { rho0 = rho0, K = { { -1, 0, 0 }, { 0, -1, 0 }, { 0, 0, -1 } } },
}
$refinement
sim:every({ steps = 1 }, ylem.output.series {
  rms = function() return sim:rms "hamiltonian" end,
  here = function() return sim:at("K", 0.3, -0.2, 3.9) end,
  levels = function() return #sim:levels() end,
})
sim:every({ steps = 4 }, ylem.output.snapshot { fields = { "alpha" } })
sim:every({ steps = 1 }, ylem.output.checkpoint())
sim:step(2)
local mark = sim:mark()
require("ylem.sim.events").on("stepped", function()
  if tostring(sim.steps) == os.getenv "DIE_AT" then os.exit(9) end
end)
sim:step(3)
sim:rewind(mark)
sim:step(4)
sim:checkpoint "out/final.h5"
]]

local function any(list) return list[math.random(#list)] end

-- Returns the script, and the reason for which it must be refused, if it must.
function combined.draw(seed, grids)
  math.randomseed(seed)
  local drawn = { grid = any(grids or GRIDS), stretch = any { 1, 1.2 }, fluid = any(FLUIDS), matter = any(MATTER) }
  drawn.slicing, drawn.shift, drawn.order, drawn.refinement = any(SLICINGS), any(SHIFTS), any { 4, 6 }, any(REFINEMENTS)
  local is_refused = drawn.slicing:find "constant_mean" and drawn.refinement ~= "" and not drawn.grid:find "spherical"
  return SCRIPT:gsub("%$(%a+)", drawn), is_refused and "cannot be solved on boxes of refinement"
end

combined.SPLIT = { GRIDS[4], GRIDS[5] }

-- `launch(folder, arguments, environment)` gives the command for each of the two broken attempts.
function combined.check(seed, launch, grids)
  local source, refusal = combined.draw(seed, grids)
  local unbroken, folder = t.script(source), t.script(source)
  local output, status = t.shell(t.command(unbroken, "--quiet --threads 1 run.lua"))
  local context = ("seed %d:\n%s\n%s"):format(seed, output, source)
  if refusal then return assert(status == 1 and output:find(refusal, 1, true), context) end
  assert(status == 0, context)
  assert(select(2, t.shell(launch(folder, "--quiet run.lua", "DIE_AT=" .. math.random(3, 6)))) == 9, context)
  t.contains(t.succeeds(launch(folder, "--resume run.lua", "")), "resuming at t")
  assert(t.read(folder .. "/out/series.csv") == t.read(unbroken .. "/out/series.csv"), context)
  local is_same, difference = pcall(t.python, "compare.py", folder .. "/out", unbroken .. "/out")
  assert(is_same, ("%s\n%s"):format(context, difference))
end

-- The same, with the last steps typed at the prompt and then replayed.
function combined.check_replay(seed)
  local source, refusal = combined.draw(seed)
  if refusal then return end
  local folder = t.script(source)
  local typed = [[sim:step(); print(("bits %a %a"):format(sim:rms "K", sim:at("rho", 0, 0, 0)))]]
  local expected = t.succeeds(t.command(folder, "--quiet -i run.lua", ("echo %s |"):format(t.quote(typed))))
  t.contains(t.succeeds(t.command(folder, "--quiet out/replay.lua </dev/null")), expected:match "bits [^\n]+")
end

return combined
