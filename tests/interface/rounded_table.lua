-- ylem.profile.table, on numbers that have lost digits, and in any unit.
local ffi = require "ffi"
local profile = require "ylem.profile.profile"
local t = require "support"
local ylem = require "ylem"

local SHAPES = {
  gaussian = { edge = 6, zeta = function(r) return 0.8 * math.exp(-r * r / 2) end },
  sharp = { edge = 2.5, zeta = function(r) return 0.5 * math.exp(-r ^ 6) end },
  sinc = { edge = 16, zeta = function(r) return 0.6 * (r > 0 and math.sin(r) / r or 1) * math.exp(-(r / 9) ^ 6) end },
  wide = { edge = 30, zeta = function(r) return 0.8 / (1 + r * r) end },
}
local GAUSSIAN = SHAPES.gaussian

local function even(s) return s end
local function logarithmic(s) return 1000 ^ (s - 1) end
local function stretched(s) return math.sinh(2 * s) / math.sinh(2) end

local function printed(format)
  return function(value) return format:format(value) end
end
local function padded(format)
  return function(value) return ("%.18e"):format(tonumber(format:format(value))) end
end
local function single(value) return tonumber(ffi.new("float", value)) end
local function long_single(value) return ("%.18e"):format(single(value)) end
local function short_single(value)
  for digits = 1, 9 do
    local text = ("%." .. digits .. "g"):format(single(value))
    if single(tonumber(text)) == single(value) then return text end
  end
end
local exact = printed "%.17g"
local function converted(value) return exact(tonumber(("%.5f"):format(value / 1.37)) * 1.37) end

local folder, count = t.folder(), 0
local function save(shape, rows, spacing, write_r, write_zeta)
  local lines = {}
  for index = 1, rows do
    local r = shape.edge * spacing((index - 1) / (rows - 1))
    lines[index] = write_r(r) .. " " .. (write_zeta or write_r)(shape.zeta(r))
  end
  count = count + 1
  return t.write(("%s/%d.txt"):format(folder, count), table.concat(lines, "\n"))
end

-- The profile, and the warnings that reading it drew.
local function read(path)
  local warnings, result = t.warnings(ylem.profile.table, path)
  return result, warnings
end

-- The worst error of ∇²ζ, over its largest value.
local function laplacian_error(shape, curve)
  local truth, worst, largest = profile.curve_of(shape.zeta, 1 / 128), 0, 0
  for r = 1e-3, shape.edge, shape.edge / 700 do
    local _, slope, curvature = curve(r)
    local _, true_slope, true_curvature = truth(r)
    worst = math.max(worst, math.abs(curvature - true_curvature + 2 * (slope - true_slope) / r))
    largest = math.max(largest, math.abs(true_curvature + 2 * true_slope / r))
  end
  return worst / largest
end

t.test("a Gaussian of four decimals or in single precision has its compaction and central density", function()
  local delta, sigma_squared = 1 - (1 - 1.6 / math.exp(1)) ^ 2, math.exp(-1.6 / math.exp(1)) / 2
  local density = 3 / (8 * math.pi) * (1 + 1.6 / sigma_squared * math.exp(-1.6))
  for rows, write in pairs { [200] = padded "%.4f", [1000] = padded "%.4f", [5000] = long_single } do
    local table_profile, warnings = read(save(GAUSSIAN, rows, even, write))
    local initial = ylem.initial.horizon_crossing { profile = table_profile, fit_width = true }
    local sim = t.collapse { n = 200, initial = initial }
    t.near(sim.initial.delta, delta, 5e-5)
    t.near(sim:at("rho", 0, 0, 0), density, 2e-4)
    t.equal(warnings, "")
  end
end)

t.test("each shape, spacing and way of rounding gives the Laplacian as well as its digits allow", function()
  local WAYS = {
    decimals = { padded "%.5f", 3e-3 },
    ["significant digits"] = { padded "%.5g", 3e-3 },
    single = { long_single, 1e-4 },
    ["short single"] = { short_single, 1e-4 },
    ["decimals stored as single"] = { function(value) return long_single(tonumber(("%.5f"):format(value))) end, 3e-3 },
    ["decimals in another unit"] = { converted, 5e-3 },
  }
  for name, shape in pairs(SHAPES) do
    for _, spacing in ipairs { even, logarithmic, stretched } do
      for way, case in pairs(WAYS) do
        local found = laplacian_error(shape, read(save(shape, 700, spacing, case[1])).curve)
        assert(found < case[2], ("%s, %s: %g"):format(name, way, found))
      end
    end
  end
end)

t.test("rounded radii are put back where they were, unless ζ was computed from them", function()
  local decimals = printed "%.3f"
  t.below(laplacian_error(GAUSSIAN, read(save(GAUSSIAN, 200, even, decimals, exact)).curve), 1e-4)
  t.below(laplacian_error(GAUSSIAN, read(save(GAUSSIAN, 500, logarithmic, decimals, printed "%.6f")).curve), 1e-3)
  local function rounded(s) return tonumber(decimals(6 * s)) / 6 end
  t.below(laplacian_error(GAUSSIAN, read(save(GAUSSIAN, 200, rounded, decimals, exact)).curve), 1e-7)
end)

t.test("the smoothed curve is even, and has two continuous derivatives up to its end and beyond", function()
  local curve, step = read(save(GAUSSIAN, 1000, even, padded "%.4f")).curve, 1e-4
  t.equal(select(2, curve(0)), 0)
  for r = 0, 6.1, step do
    local zeta, slope, curvature = curve(r)
    local next_zeta, next_slope, next_curvature = curve(r + step)
    t.near((next_zeta - zeta) / step, (slope + next_slope) / 2, 1e-7)
    t.near((next_slope - slope) / step, (curvature + next_curvature) / 2, 1e-6)
    t.near(next_curvature, curvature, 2 * step)
  end
end)

t.test("too few digits or rows draw one warning, and far too few digits an error", function()
  local path = save(GAUSSIAN, 200, even, exact, padded "%.2f")
  t.contains(select(2, read(path)), "Save r and ζ with more digits")
  t.equal(select(2, read(path)), "")
  t.contains(select(2, read(save(SHAPES.wide, 30, even, exact))), "Save more rows")
  t.contains(select(2, read(save(SHAPES.sinc, 50, logarithmic, exact))), "Save more rows")
  t.equal(select(2, read(save(GAUSSIAN, 20, even, exact))), "")
  t.fails("too few digits to give the density", ylem.profile.table, save(SHAPES.sharp, 200, even, exact, padded "%.1f"))
end)

t.test("a very dense table is smoothed, and keeps a thin shell", function()
  t.below(laplacian_error(GAUSSIAN, read(save(GAUSSIAN, 20000, even, padded "%.4f")).curve), 2e-3)
  local function zeta(r) return GAUSSIAN.zeta(r) + 1e-4 * math.exp(-((r - 2) / 2e-3) ^ 2) end
  t.near(read(save({ edge = 6, zeta = zeta }, 20000, even, printed "%.9f")).curve(2), zeta(2), 1e-7)
end)

t.test("a table has the same peak in any unit", function()
  for power = -30, 30, 5 do
    for format, tolerance in pairs { ["%.17g"] = 1e-7, ["%.5g"] = 1e-4 } do
      local unit = 3.086 * 10 ^ power
      local path = save(GAUSSIAN, 121, even, function(r) return format:format(r * unit) end, printed(format))
      local data = ylem.initial.horizon_crossing { profile = read(path), fit_width = true }
      t.near(data.delta, 1 - (1 - 1.6 / math.exp(1)) ^ 2, tolerance)
      t.near(data.R_c, 1, 1e-9)
    end
  end
end)
