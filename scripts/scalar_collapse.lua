-- Choptuik's collapse: a massless scalar pulse χ = η exp(−r²), at rest in flat space, disperses or makes a black hole.
-- The threshold lies between η = 0.3030 and 0.3037. The defaults take about 5 s.
local ylem = require "ylem"

local p = ylem.params {
  eta = { 0.25, 0.3, 0.31, 0.35 }, -- the amplitudes to try
  n = 400, -- cells across the whole box
  length = 16, -- of the box, in widths of the pulse
  stretch = 8, -- the cells at the centre are this much finer
  to = 30, -- the latest time
  output = ylem.output.fresh_folder "out/scalar_collapse",
}

local function run(eta)
  local function chi(x, y, z) return eta * math.exp(-x * x - y * y - z * z) end
  local sim = ylem.simulation {
    grid = ylem.grid { n = p.n, length = p.length, stretch = p.stretch, symmetry = "spherical" },
    fluid = false,
    matter = { ylem.matter.scalar { name = "chi" } },
    initial = ylem.initial.constrained { fields = { chi = chi }, centre = { 0, 0, 0 } },
    slicing = ylem.slicing.one_plus_log { reference = "none" },
    fields = { tau = function(u) return u.alpha end },
    output = ("%s/eta_%g"):format(p.output, eta),
  }
  local function at_centre(field)
    return function() return sim:at(field, 0, 0, 0) end
  end
  sim:every(
    { steps = 4 },
    ylem.output.series { tau = at_centre "tau", chi = at_centre "chi", alpha = at_centre "alpha" }
  )
  sim:stop_when(ylem.stop.horizon())
  sim:stop_when(ylem.stop.dispersal())
  local result = sim:run { to = p.to, progress = false }
  local hole = result.horizon and (", mass %.4f"):format(result.horizon.mass) or ""
  print(("η = %g, ADM mass %.4f: %s at t = %.2f%s"):format(eta, sim.initial.mass, result.reason, result.t, hole))
  return ylem.output.read_series(sim.output .. "/series.csv"), result.horizon and "line" or "dashed"
end

local fields, lapses = {}, {}
for index, eta in ipairs(p.eta) do
  local series, style = run(eta)
  fields[index] = { x = series.tau, y = series.chi, style = style, label = ("η = %g"):format(eta) }
  lapses[index] = { x = series.t, y = series.alpha, style = style }
end
local picture = ylem.plot.panels {
  file = p.output .. "/centre.png",
  title = "A scalar pulse: solid curves end in a black hole",
  charts = {
    { curves = fields, legend = "bottom left", xlabel = "proper time τ", ylabel = "χ at the centre" },
    { curves = lapses, xlabel = "t", ylabel = "lapse α at the centre" },
  },
}
print(picture and "picture: " .. picture or "files: " .. p.output)
