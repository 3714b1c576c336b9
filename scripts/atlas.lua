-- The field's standard results for round peaks, each as a table and a figure beside the published formula.
-- It takes about 6 minutes on two cores. If it is stopped, --resume goes on.
local ylem = require "ylem"

local p = ylem.params {
  q = { 0.3, 1, 3, 10, 30 }, -- shapes of the compaction's peak
  w = { 0.05, 0.1, 0.2, 1 / 3, 0.5, 0.7, 1 }, -- equations of state
  f_NL = { -0.25, 0, 0.5, 1, 2, 4 }, -- local non-Gaussianity
  excess = { 1e-3, 3e-3, 0.01, 0.03, 0.1 }, -- δ − δ_c
  tolerance = 2e-3, -- of the thresholds
  output = ylem.output.fresh_folder "out/atlas",
}

-- Profiles of K(R) whose compaction, f K R², has a peak δ of shape q at R = 1.
local SHAPES = {
  exponential = function(R, q) return math.exp((1 - R ^ (2 * q)) / q) end,
  polynomial = function(R, q) return (1 + 1 / q) / (1 + R ^ (2 * q + 2) / q) end,
}

local function f_of(w) return 3 * (1 + w) / (5 + 3 * w) end

local function family(shape, q, w)
  return function(delta)
    return ylem.profile.curvature(function(R) return delta / f_of(w) * SHAPES[shape](R, q) end)
  end
end

-- Escrivà, Germani and Sheth (arXiv:1907.13311), with the series of the lower incomplete gamma function.
local function fit_for_radiation(q)
  local s, sum, term = 5 / (2 * q), 0, q
  for k = 0, 200 do
    term = term / (q * (s + k))
    sum = sum + term
  end
  return 4 / 15 * q / sum
end

-- Harada, Yoo and Kohri's estimate, from the Jeans length of a top hat.
local function jeans_estimate(w) return f_of(w) * math.sin(math.pi * math.sqrt(w) / (1 + 3 * w)) ^ 2 end

local function threshold(profile, w, tolerance)
  return ylem.study.threshold { profile = profile, fluid = ylem.fluid { w = w }, tolerance = tolerance or p.tolerance }
end

-- Scans, prints the table, and returns the rows that did not fail.
local function tabulate(name, over, columns, run)
  local rows = {}
  print(("\n" .. ("%14s"):rep(#columns)):format(unpack(columns)))
  for _, row in ipairs(ylem.scan { over = over, output = p.output .. "/" .. name, run = run }) do
    for _, column in ipairs(columns) do
      io.write((type(row[column]) == "number" and "%14.5g" or "%14s"):format(row[column] or "failed"))
    end
    print()
    rows[#rows + 1] = not row.error and row or nil
  end
  return rows
end

local function points(rows, x, y, label, shape)
  local curve = { x = {}, y = {}, error = {}, label = label, style = "points", width = 2 }
  for _, row in ipairs(rows) do
    local at = #curve.x + 1
    if row.shape == shape then
      curve.x[at], curve.y[at], curve.error[at] = row[x], row[y], y == "published" and 0 or row.bar
    end
  end
  return curve
end

local function formula(f, range, label)
  local curve, low, high = { x = {}, y = {}, label = label, colour = "#000000" }, range[1], range[#range]
  for index = 0, 60 do
    local x = low * (high / low) ^ (index / 60)
    curve.x[index + 1], curve.y[index + 1] = x, f(x)
  end
  return curve
end

local function draw(name, chart)
  chart.file = ("%s/%s.png"):format(p.output, name)
  print("picture: " .. (ylem.plot.lines(chart) or "none"))
end

local by_shape = tabulate(
  "shape",
  { shape = { "exponential", "polynomial" }, q = p.q },
  { "shape", "q", "delta", "bar", "published" },
  function(at)
    local found = threshold(family(at.shape, at.q, 1 / 3), 1 / 3)
    return { delta = found.amplitude, bar = found.error, published = fit_for_radiation(at.q) }
  end
)
draw("shape", {
  curves = {
    points(by_shape, "q", "delta", "exponential", "exponential"),
    points(by_shape, "q", "delta", "polynomial", "polynomial"),
    formula(fit_for_radiation, p.q, "Escrivà, Germani and Sheth"),
  },
  log = "x",
  xlabel = "shape q",
  ylabel = "threshold δ",
  legend = "bottom right",
})

local by_fluid = tabulate("fluid", { w = p.w }, { "w", "delta", "bar", "published", "doubts" }, function(at)
  local found = threshold(family("exponential", 1, at.w), at.w)
  return { delta = found.amplitude, bar = found.error, published = jeans_estimate(at.w), doubts = #found.doubts }
end)
draw("fluid", {
  curves = {
    points(by_fluid, "w", "delta", "Gaussian K(R)"),
    formula(jeans_estimate, p.w, "Harada, Yoo and Kohri: top hat"),
  },
  xlabel = "w",
  ylabel = "threshold δ",
  legend = "bottom right",
})

local by_skew = tabulate(
  "f_NL",
  { f_NL = p.f_NL },
  { "f_NL", "amplitude", "q", "delta", "bar", "published" },
  function(at)
    local function skewed(zeta) return zeta + 3 / 5 * at.f_NL * zeta ^ 2 end
    local found = threshold(
      function(amplitude) return ylem.profile.mapped(ylem.profile.sinc { amplitude = amplitude }, skewed) end,
      1 / 3
    )
    local published = found.q and fit_for_radiation(found.q)
    return {
      amplitude = found.amplitude,
      q = found.q,
      delta = found.compaction,
      bar = found.compaction_error,
      published = published,
    }
  end
)
local expected = points(by_skew, "f_NL", "published", "Escrivà, Germani and Sheth, at the same q")
expected.style, expected.width, expected.colour, expected.error = "line", 1, "#000000", nil
draw("f_NL", {
  curves = { points(by_skew, "f_NL", "delta", "peak of a monochromatic spectrum"), expected },
  xlabel = "f_NL",
  ylabel = "threshold δ",
  legend = "top right",
})

local EXPONENT, gaussian = 0.3558, family("exponential", 1, 1 / 3)
local critical = threshold(gaussian, 1 / 3, p.excess[1] / 20).amplitude
local by_excess = tabulate("mass", { excess = p.excess }, { "excess", "mass", "bar", "K" }, function(at)
  local hole = ylem.study.mass { profile = gaussian(critical + at.excess), tolerance = 15 * p.tolerance }
  return { mass = hole.mass, bar = hole.error, K = hole.mass / at.excess ^ EXPONENT }
end)
local function scaling(excess) return by_excess[1].K * excess ^ EXPONENT end
draw("mass", {
  curves = {
    points(by_excess, "excess", "mass", "Gaussian K(R)"),
    formula(scaling, p.excess, "critical scaling, γ = 0.3558"),
  },
  log = "xy",
  xlabel = "δ above the threshold",
  ylabel = "final mass over the horizon mass",
  legend = "bottom right",
})
