-- Redoes "Primordial Black Holes in a Radiation-Dominated Universe" (Baumgarte, Clough, Gerhardinger,
-- Giblin and Miller): its Table I, its six figures, and its checks of resolution and time step.
-- The defaults take about 5 minutes. grid=paper uses its uniform 256³ grid, at about 9 minutes a run.
local ylem = require "ylem"

local p = ylem.params {
  grid = "stretched", -- or paper
  n = 96, -- cells across the stretched grid
  format = "png", -- of the figures: png, svg or pdf
  output = ylem.output.fresh_folder "out/paper",
}
local GRID = ({ stretched = { n = p.n, stretch = 4 }, paper = { n = 256, stretch = 1 } })[p.grid]
  or error(("grid must be stretched or paper, not '%s'"):format(p.grid))
local CASE_A, CASE_B, END = 0.8, 0.7, 10.13
local FRAMES, CURVES = { 0, 1.45, 4.34, 7.23, END }, { 0, 1.45, 7.23, END }

local function simulation(amplitude, n, cfl, symmetry)
  local length = amplitude <= CASE_B and 9 or 8
  return ylem.simulation {
    grid = ylem.grid { n = n, length = length, symmetry = symmetry or "octant", stretch = GRID.stretch },
    fluid = ylem.fluid { scheme = "central" },
    initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = amplitude } },
    cfl = cfl,
  }
end

local function figure(name, columns, charts, size)
  local file = ("%s/%s.%s"):format(p.output, name, p.format)
  if ylem.plot.panels { file = file, columns = columns, charts = charts, size = size } then
    print("figure: " .. file)
  end
end

local function spaced(low, high, count)
  local values = {}
  for index = 1, count do values[index] = low + (high - low) * (index - 1) / (count - 1) end
  return values
end

-- The initial slice --------------------------------------------------------------------------------

local profiles = {
  { curves = {}, xlabel = "H* R", ylabel = "conformal factor ψ", xrange = { 0, 3 } },
  { curves = {}, xlabel = "H* R", ylabel = "density contrast Δρ/ρ", xrange = { 0, 3 } },
  { curves = {}, xlabel = "H* R", ylabel = "compaction C", xrange = { 0, 3 } },
}
local STYLES = {
  [CASE_A] = { colour = "#0072b2", width = 2, label = "case A" },
  [CASE_B] = { colour = "#d55e00", width = 2, label = "case B", style = "dashed" },
}

local function add_profiles(sim, amplitude)
  local radii, along = spaced(0.005, 3, 200), { range = { 0.005, 3 }, points = 200 }
  local R, style = sim:areal_radius(radii), STYLES[amplitude] or { colour = "#999999", width = 0.6 }
  local values = { sim:line("psi", along).values, sim:line("density_contrast", along).values, sim:compaction(radii) }
  for index, y in ipairs(values) do
    local curve = { x = R, y = y, colour = style.colour, width = style.width, label = style.label, style = style.style }
    table.insert(profiles[index].curves, curve)
  end
end

local function draw_branches(amplitudes, contrasts)
  local curve = { x = spaced(0.01, 1.3, 60), y = {}, colour = "#999999" }
  for index, amplitude in ipairs(curve.x) do
    curve.y[index] = simulation(amplitude, 200, nil, "spherical"):at("density_contrast", 0, 0, 0)
  end
  local curves = { curve }
  for _, group in ipairs { { "dispersal", "#d55e00" }, { "horizon", "#0072b2" } } do
    local dots = { x = amplitudes[group[1]], y = contrasts[group[1]], style = "points", width = 2 }
    dots.label, dots.colour = group[1], group[2]
    table.insert(curves, dots.x and dots)
  end
  local chart = { curves = curves, xlabel = "amplitude A", ylabel = "central Δρ/ρ", legend = "bottom right" }
  figure("2_branches", 1, { chart })
end

-- The evolution of cases A and B -------------------------------------------------------------------

local function watch(sim, name)
  local seen = {
    lapse = {},
    energy = { curves = {}, title = name, xlabel = "H* x", ylabel = "energy contrast", xrange = { -2, 2 } },
    curvature = { curves = {}, xlabel = "H* x", ylabel = "ΔK/K∞", xrange = { -2, 2 } },
    expansion = { curves = {}, title = name, xlabel = "H* r", ylabel = "expansion Θ/H*", yrange = { -2, 12 } },
  }
  sim:every({ times = FRAMES }, function()
    local data, title = sim:slice("alpha", { range = { -2, 2 } }), ("%s, H* t = %g"):format(name, sim.t)
    local map = { data = data, title = title, xlabel = "H* x", ylabel = "H* y", label = "α", range = { 0, 1.1 } }
    table.insert(seen.lapse, map)
  end)
  sim:every({ times = CURVES }, function()
    local label, radii = ("H* t = %g"):format(sim.t), spaced(0.02, 1.5, 150)
    for _, key in ipairs { "energy", "curvature" } do
      local line = sim:line(key .. "_contrast", { range = { -2, 2 }, points = 801 })
      -- The energy contrast spans decades, so it is drawn as 1 + contrast on a logarithmic axis.
      for index = 1, key == "energy" and #line.x or 0 do line.values[index] = 1 + line.values[index] end
      table.insert(seen[key].curves, { x = line.x, y = line.values, label = key == "energy" and label or nil })
    end
    table.insert(seen.expansion.curves, { x = radii, y = sim:expansion(radii), label = label })
  end)
  seen.energy.log, seen.energy.ylabel, seen.expansion.xrange = "y", "1 + energy contrast", { 0, 1.5 }
  return seen
end

local function draw_cases(a, b)
  local maps = { unpack(a.lapse) }
  for _, map in ipairs(b.lapse) do maps[#maps + 1] = map end
  figure("3_lapse", #FRAMES, maps, { 20, 5.8 })
  figure("4_contrasts_case_a", 1, { a.energy, a.curvature }, { 6, 7 })
  figure("5_contrasts_case_b", 1, { b.energy, b.curvature }, { 6, 7 })
  for _, case in ipairs { a, b } do
    table.insert(case.expansion.curves, { x = { 0, 1.5 }, y = { 0, 0 }, style = "dashed", colour = "#999999" })
  end
  figure("6_expansion", 2, { a.expansion, b.expansion })
end

-- Table I ------------------------------------------------------------------------------------------

local cases, amplitudes, contrasts = {}, {}, {}
print "   A   L      δ      σ  branch  outcome        t    mass"
for tenths = 4, 12 do
  local amplitude = tenths / 10
  local sim = simulation(amplitude, GRID.n)
  local contrast = sim:at("density_contrast", 0, 0, 0)
  add_profiles(sim, amplitude)
  cases[amplitude] = STYLES[amplitude] and watch(sim, STYLES[amplitude].label)
  local rules = { sim:stop_when(ylem.stop.horizon()), sim:stop_when(ylem.stop.dispersal()) }
  sim:stop_when(ylem.stop.coordinate_shock())
  local result, data = sim:run { to = 30 }, sim.initial
  local row = ("%4.1f %3d %6.3f %6.3f  "):format(amplitude, sim.grid.length[1], data.delta, data.sigma)
  local mass = result.horizon and ("%7.4f"):format(result.horizon.mass) or ""
  print(("%s%-7s %-9s %6.2f %s"):format(row, data.branch, result.reason, result.t, mass))
  for _, rule in ipairs(rules) do rule:remove() end
  if cases[amplitude] and sim.t < END then sim:run { to = END } end
  amplitudes[result.reason], contrasts[result.reason] = amplitudes[result.reason] or {}, contrasts[result.reason] or {}
  table.insert(amplitudes[result.reason], amplitude)
  table.insert(contrasts[result.reason], contrast)
  sim:close()
end

figure("1_initial_profiles", 3, profiles)
draw_branches(amplitudes, contrasts)
draw_cases(cases[CASE_A], cases[CASE_B])

-- Resolution and time step -------------------------------------------------------------------------

print "\nCase A at t = 7.23:\n   n   cfl  steps  central α  central ρ₀  rms Hamiltonian  rms momentum"
local coarse = 2 * math.floor(GRID.n / 3)
for _, run in ipairs { { coarse, 0.125 }, { coarse, 0.25 }, { coarse, 0.5 }, { GRID.n, 0.5 } } do
  local sim = simulation(CASE_A, run[1], run[2])
  sim:run { to = 7.23 }
  local centre = ("%10.6f %11.6f"):format(sim:at("alpha", 0, 0, 0), sim:at("rho0", 0, 0, 0))
  local constraints = ("%16.2e %13.2e"):format(sim:rms "hamiltonian", sim:rms "momentum")
  print(("%4d %5.3f %6d %s %s"):format(run[1], run[2], sim.steps, centre, constraints))
  sim:close()
end
