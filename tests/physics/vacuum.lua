-- The standard periodic tests of numerical relativity ("apples with apples"), and gauge shocks.
local t = require "support"
local ylem = require "ylem"

local TURN = 2 * math.pi
local HARMONIC = ylem.slicing.harmonic { reference = "none" }

local function diagonal(a, b, c) return { { a, 0, 0 }, { 0, b, 0 }, { 0, 0, c } } end

local function vacuum(grid, data, slicing, shift)
  local initial = ylem.initial.adm(data)
  return ylem.simulation { grid = ylem.grid(grid), fluid = false, initial = initial, slicing = slicing, shift = shift }
end

local function planar(n, length) return { n = n, length = length or 1, symmetry = "planar" } end

-- Flat space, in coordinates that ripple along k.
local function gauge_wave_error(grid, k, to)
  local size = math.sqrt(k[1] ^ 2 + k[2] ^ 2 + k[3] ^ 2)
  local function phase(x, y, z, time) return TURN * (k[1] * x + k[2] * y + k[3] * z - size * time) end
  local function H(...) return 1 - 0.1 * math.sin(phase(...)) end
  local function along_k(value, unit)
    local m = diagonal(unit, unit, unit)
    for i = 1, 3 do
      for j = 1, 3 do m[i][j] = m[i][j] + value * k[i] * k[j] / size ^ 2 end
    end
    return m
  end
  local sim = vacuum(grid, {
    gamma = function(x, y, z) return along_k(H(x, y, z, 0) - 1, 1) end,
    K = function(x, y, z)
      local swing = math.cos(phase(x, y, z, 0))
      return along_k(-0.05 * TURN * size * swing / H(x, y, z, 0) ^ 0.5, 0)
    end,
    alpha = function(x, y, z) return math.sqrt(H(x, y, z, 0)) end,
  }, HARMONIC)
  sim:run { to = to }
  return sim:rms(function(u) return u.alpha ^ 2 - H(u.x, u.y, u.z, u.t) end)
end

t.test("a gauge wave converges at fourth order", function()
  t.converges(function(n) return gauge_wave_error(planar(n), { 1, 0, 0 }, 2) end, 32, 64, 3.8, 1e-4)
end)

t.test("so does one on a stretched grid", function()
  local function error_at(n)
    return gauge_wave_error({ n = n, length = 1, symmetry = "planar", stretch = 2 }, { 1, 0, 0 }, 1)
  end
  t.converges(error_at, 48, 96, 3.8, 1e-4)
end)

for _, k in ipairs { { 1, 1, 0 }, { 0, 1, 1 }, { 1, 0, -1 } } do
  t.test(("so does one along the diagonal (%s)"):format(table.concat(k, ", ")), function()
    t.converges(function(n)
      local cells = { k[1] == 0 and 1 or n, k[2] == 0 and 1 or n, k[3] == 0 and 1 or n }
      return gauge_wave_error({ n = cells, length = 1 }, k, 0.5)
    end, 20, 40, 3.8, 1e-4)
  end)
end

t.test("a gauge wave with a shift converges at fourth order", function()
  local function H(x) return 0.2 * math.sin(TURN * x) end
  local function slope(x) return 0.2 * TURN * math.cos(TURN * x) end
  t.converges(function(n)
    local sim = vacuum(planar(n), {
      gamma = function(x) return diagonal(1 + H(x), 1, 1) end,
      K = function(x) return diagonal(-slope(x) / (2 * math.sqrt(1 + H(x))), 0, 0) end,
      alpha = function(x) return 1 / math.sqrt(1 + H(x)) end,
      beta = function(x) return { -H(x) / (1 + H(x)), 0, 0 } end,
    }, HARMONIC, function(u) return { slope(u.x - u.t) / (1 + H(u.x - u.t)) ^ 3, 0, 0 } end)
    sim:run { to = 1 }
    return sim:rms(function(u) return u.metric[1][1] - 1 - H(u.x - u.t) end)
  end, 40, 80, 3.8, 1e-4)
end)

t.test("a linear wave converges at fourth order", function()
  local function h(x) return 1e-8 * math.sin(TURN * x) end
  t.converges(function(n)
    local sim = vacuum(planar(n), {
      gamma = function(x) return diagonal(1, 1 + h(x), 1 - h(x)) end,
      K = function(x) return diagonal(0, TURN / 2 * h(x + 0.25), -TURN / 2 * h(x + 0.25)) end,
    }, HARMONIC)
    sim:run { to = 5 }
    return sim:rms(function(u) return u.metric[2][2] - 1 - h(u.x - u.t) end) / 1e-8
  end, 25, 50, 3.8, 1e-3)
end)

local function bessel(order, x)
  local sum = 0
  for n = 1, 64 do sum = sum + math.cos(order * math.pi * (n - 0.5) / 64 - x * math.sin(math.pi * (n - 0.5) / 64)) end
  return sum / 64
end

-- The diagonal of the polarised Gowdy metric. The lapse is the root of its first entry.
local function gowdy(x, time)
  local function uniform(s) return s * s / 2 * (bessel(0, s) ^ 2 + bessel(1, s) ^ 2) end
  local function ripple(s) return s * bessel(0, s) * bessel(1, s) end
  local s, c = TURN * time, math.cos(TURN * x)
  local P, lambda = bessel(0, s) * c, uniform(s) - ripple(s) * c * c - uniform(TURN) + ripple(TURN) / 2
  return { math.exp(lambda / 2) / math.sqrt(time), time * math.exp(P), time * math.exp(-P) }
end

t.test("a Gowdy wave converges at fourth order", function()
  local function curvature(x)
    local before, after, K = gowdy(x, 1 - 1e-5), gowdy(x, 1 + 1e-5), {}
    for i = 1, 3 do K[i] = (before[i] - after[i]) / 4e-5 / math.sqrt(gowdy(x, 1)[1]) end
    return diagonal(unpack(K))
  end
  t.converges(function(n)
    local sim = vacuum(planar(n), {
      gamma = function(x) return diagonal(unpack(gowdy(x, 1))) end,
      K = curvature,
      alpha = function(x) return math.sqrt(gowdy(x, 1)[1]) end,
    }, function(u) return -u.alpha ^ 2 * u.K - u.alpha / (1 + u.t) end)
    sim:run { to = 1 }
    return sim:rms(function(u) return u.metric[1][1] / gowdy(u.x, 2)[1] - 1 end)
  end, 40, 80, 3.7, 1e-4)
end)

for _, shift in ipairs { "zero", "gamma_driver" } do
  t.test(("random noise in flat space does not grow, with the %s shift"):format(shift), function()
    math.randomseed(1)
    local function noise() return 1e-10 * (2 * math.random() - 1) end
    local function noisy(unit)
      local a, b, c = noise(), noise(), noise()
      return { { unit + noise(), a, b }, { a, unit + noise(), c }, { b, c, unit + noise() } }
    end
    local sim = vacuum({ n = { 16, 4, 4 }, length = { 1, 0.25, 0.25 } }, {
      gamma = function() return noisy(1) end,
      K = function() return noisy(0) end,
      alpha = function() return 1 + noise() end,
    }, HARMONIC, ylem.shift[shift]())
    local start = sim:rms "hamiltonian"
    sim:run { to = 100 }
    t.below(sim:rms "hamiltonian", start)
  end)
end

t.test("a lapse pulse steepens into a shock under 1+log, and not under the shock-avoiding slicing", function()
  for slicing, reason in pairs { one_plus_log = "coordinate_shock", shock_avoiding = "time" } do
    local pulse = { alpha = function(x) return 1 + math.exp(-x * x) end }
    local sim = vacuum(planar(800, 40), pulse, ylem.slicing[slicing] { reference = "none" })
    sim:stop_when(ylem.stop.coordinate_shock())
    t.equal(sim:run({ to = 12 }).reason, reason)
  end
end)

-- A strength just above 0.1 acts in every stage.
t.test("dissipation once a step is that of every stage, to second order in the step", function()
  local function lapse(dissipation, steps)
    local sim = ylem.simulation {
      grid = ylem.grid(planar(32)),
      fluid = false,
      initial = ylem.initial.adm { alpha = function(x) return 1 + 0.01 * math.sin(2 * TURN * x) end },
      slicing = HARMONIC,
      dissipation = dissipation,
      dt = 1 / steps,
    }
    sim:run { to = 1 }
    return sim:line("alpha").values
  end
  local function apart(a, b)
    local largest = 0
    for index in ipairs(a) do largest = math.max(largest, math.abs(a[index] - b[index])) end
    return largest
  end
  local effect = apart(lapse(0, 64), lapse(0.1 + 1e-12, 64))
  t.converges(
    function(steps) return apart(lapse(0.1, steps), lapse(0.1 + 1e-12, steps)) / effect end,
    64,
    128,
    1.8,
    0.01
  )
end)
