-- Thresholds, and the search for them.
local t = require "support"
local ylem = require "ylem"

local function search(low, high, tolerance, make)
  local function collapses(amplitude) return t.outcome(make(amplitude), 1e5) end
  low, high = ylem.threshold { low = low, high = high, tolerance = tolerance, collapses = collapses }
  t.note("%.5f < A_c < %.5f", low, high)
  return (low + high) / 2
end

t.test("the search brackets a known step", function()
  local low, high = ylem.threshold { low = 0, high = 1, tolerance = 1e-9, collapses = function(x) return x > 0.3 end }
  assert(low <= 0.3 and 0.3 < high and high - low <= 1e-9)
end)

t.test("the search refuses ends that do not bracket, and runs that do not decide", function()
  local function with(collapses) ylem.threshold { low = 0, high = 1, tolerance = 0.1, collapses = collapses } end
  t.fails("low = 0 collapses", with, function() return true end)
  t.fails("high = 1 disperses", with, function() return false end)
  t.fails("undecided", with, function() end)
  t.fails("undecided", with, function() return t.collapse({}):run { to = 0.1 } end)
  t.fails("between 0 and 1): broke", with, function(x) return x == 0.5 and error("broke", 0) or x > 0 end)
end)

t.test("the paper's family has its threshold between 0.775 and 0.780, and the centre may linger", function()
  local found = search(0.775, 0.78, 1e-4, function(a) return t.collapse { n = 160, stretch = 10, amplitude = a } end)
  local lingering = t.collapse { n = 160, stretch = 10, amplitude = found + 1e-4 }
  t.equal(t.outcome(lingering).reason, "horizon")
  t.below(12, lingering.t)
end)

t.test("the growing mode's threshold is between 0.79 and 0.80, whatever epsilon", function()
  local function threshold_at(epsilon)
    return search(0.79, 0.8, 4e-4, function(amplitude)
      local profile = ylem.profile.gaussian { amplitude = amplitude }
      local initial = ylem.initial.growing_mode { profile = profile, epsilon = epsilon }
      return t.collapse { n = 140, length = 8 / epsilon, stretch = 8, initial = initial }
    end)
  end
  t.near(threshold_at(0.1), threshold_at(0.05), 0.001 - 4e-4)
end)

t.slow("octant runs 0.005 either side of the spherical threshold collapse and disperse", function()
  local found = search(0.775, 0.78, 1e-4, function(a) return t.collapse { n = 240, stretch = 10, amplitude = a } end)
  for gap, reason in pairs { [0.005] = "horizon", [-0.005] = "dispersal" } do
    t.equal(t.outcome(t.collapse { symmetry = "octant", n = 80, stretch = 6, amplitude = found + gap }).reason, reason)
  end
end)

t.slow("the threshold does not depend on the slicing", function()
  local found = {}
  for index, name in ipairs { "cosmological", "harmonic", "one_plus_log", "shock_avoiding" } do
    local slicing = ylem.slicing[name]()
    local function make(a) return t.collapse { n = 240, stretch = 10, amplitude = a, slicing = slicing } end
    found[index] = search(0.775, 0.78, 5e-5, make)
    t.near(found[index], found[1], 1e-4)
  end
end)

t.slow("the critical exponent is within 3% of 0.3558", function()
  local output = t.succeeds(t.command(t.folder(), "--quiet " .. t.quote(t.root .. "/scripts/critical_scaling.lua")))
  for _, side in ipairs { "mass", "density" } do
    local exponent = tonumber(output:match("from the " .. side .. ": γ = ([%d.]+)"))
    t.note("from the %s: %.4f", side, exponent)
    t.near(exponent / 0.3558, 1, 0.03)
  end
end)
