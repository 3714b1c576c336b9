-- The threshold of collapse against the horizon mass, through the QCD transition. The plasma softens there, so the
-- threshold dips. The defaults take about a minute. A scan that is stopped goes on with --resume.
local ylem = require "ylem"

local p = ylem.params {
  mass = { 0.01, 0.1, 0.3, 1, 2, 4, 10, 30, 100 }, -- horizon masses when the peak enters, in solar masses
  tolerance = 1e-3, -- the error to aim for, in the amplitude
  output = ylem.output.fresh_folder "out/qcd",
}

-- ζ = A exp(−r²/r_m²), as a growing mode.
local function threshold(fluid)
  local function profile(amplitude) return ylem.profile.gaussian { amplitude = amplitude } end
  return ylem.study.threshold { profile = profile, fluid = fluid, tolerance = p.tolerance }
end

local rows = ylem.scan {
  over = { mass = p.mass },
  output = p.output .. "/scan",
  run = function(point)
    local fluid = ylem.matter.standard_model { horizon_mass = point.mass }
    local found = threshold(fluid)
    return { w = fluid.w, amplitude = found.amplitude, delta = found.compaction, bar = found.compaction_error }
  end,
}
local radiation = threshold(ylem.fluid { w = 1 / 3 }).compaction

local curve, lowest = { x = {}, y = {}, error = {}, style = "points", label = "Standard Model" }, nil
print(("%10s %8s %10s %8s %8s"):format("M_H/M_sun", "w", "amplitude", "delta", "error"))
for _, row in ipairs(rows) do
  if row.error then error(("at a horizon mass of %g: %s"):format(row.mass, row.error)) end
  print(("%10g %8.4f %10.4f %8.4f %8.4f"):format(row.mass, row.w, row.amplitude, row.delta, row.bar))
  local at = #curve.x + 1
  curve.x[at], curve.y[at], curve.error[at] = row.mass, row.delta, row.bar
  lowest = lowest and lowest.delta < row.delta and lowest or row
end
local depth = 100 * (1 - lowest.delta / radiation)
print(("lowest at %g solar masses: %.1f%% below radiation's δ_c = %.4f"):format(lowest.mass, depth, radiation))

local ends, file = { math.min(unpack(p.mass)) / 2, math.max(unpack(p.mass)) * 2 }, p.output .. "/qcd.png"
ylem.plot.lines {
  curves = { curve, { x = ends, y = { radiation, radiation }, style = "dashed", label = "w = 1/3" } },
  log = "x",
  legend = "bottom left",
  xlabel = "horizon mass at entry, in solar masses",
  ylabel = "threshold of the compaction",
  file = file,
}
print("wrote " .. file)
