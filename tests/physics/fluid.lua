-- The fluid against exact solutions. Its density is so low that space stays flat.
local t = require "support"
local ylem = require "ylem"

local FAINT = 1e-20

local function tube(n, rho0, v, fluid)
  local sim = ylem.simulation {
    grid = ylem.grid { n = n, length = 2, symmetry = "planar" },
    fluid = fluid,
    initial = ylem.initial.adm {
      rho0 = function(x) return FAINT * rho0(x) end,
      v = function(x) return { v(x), 0, 0 } end,
    },
    slicing = ylem.slicing.geodesic(),
  }
  return sim
end

local function mean_error(sim, exact, reach)
  local line, total, count = sim:line "rho0", 0, 0
  for index, x in ipairs(line.x) do
    if math.abs(x) < reach then
      total, count = total + math.abs(line.values[index] / FAINT - exact(x)), count + 1
    end
  end
  return total / count
end

local function at_rest() return 0 end

-- Radiation at rest, with ρ₀ = high on the left and 1 on the right: ρ₀ as a function of x/t.
local function riemann_solution(high)
  local c = math.sqrt(1 / 3)
  local function after_fan(rho) return math.tanh(c / (1 + c * c) * math.log(high / rho)) end
  local function after_shock(rho) return math.sqrt(3 * (rho - 1) ^ 2 / ((3 * rho + 1) * (rho + 3))) end
  local low, middle = 1, high
  for _ = 1, 200 do
    local trial = math.sqrt(low * middle)
    if after_fan(trial) > after_shock(trial) then
      low = trial
    else
      middle = trial
    end
  end
  local v, shock = after_fan(middle), math.sqrt((3 * middle + 1) / (3 * (middle + 3)))
  return function(speed)
    if speed < -c then return high end
    if speed > (v - c) / (1 - v * c) then return speed < shock and middle or 1 end
    local flow = (speed + c) / (1 + speed * c)
    return high * ((1 - flow) / (1 + flow)) ^ ((1 + c * c) / (2 * c))
  end
end

for _, high in ipairs { 10, 1e4 } do
  t.test(
    ("a radiation shock tube of ratio %g converges to the Riemann solution, and conserves"):format(high),
    function()
      local exact = riemann_solution(high)
      t.converges(function(n)
        local sim = tube(n, function(x) return x < 0 and high or 1 end, at_rest)
        local energy = sim:mean "E"
        sim:run { to = 0.4 }
        t.near(sim:mean "E" / energy, 1, 1e-12)
        t.equal(sim.repairs, 0)
        return mean_error(sim, function(x) return exact(x / 0.4) end, 0.5) / high
      end, 200, 800, 0.8, 2e-3)
    end
  )
end

for _, scheme in ipairs { "central", "shock_capturing" } do
  for _, w in ipairs { 1 / 3, 0.05, 1 } do
    t.test(("sound travels at √w for w = %.2f, with the %s scheme"):format(w, scheme), function()
      local function wave(x) return 1e-7 * math.sin(math.pi * x) end
      t.converges(function(n)
        local function flow(x) return math.sqrt(w) / (1 + w) * wave(x) end
        local sim = tube(n, function(x) return 1 + wave(x) end, flow, ylem.fluid { w = w, scheme = scheme })
        sim:run { to = 1.5 }
        return mean_error(sim, function(x) return 1 + wave(x - 1.5 * math.sqrt(w)) end, 1) / 1e-7
      end, 20, 40, 3.8, 2e-4)
    end)
  end
end

t.test("in smooth flow the default scheme's error is within 1.5 times the central one's", function()
  for _, n in ipairs { 64, 128 } do
    local function error_with(scheme) return t.error_against("a", t.collapse { n = n, scheme = scheme }, 8) end
    t.below(error_with "shock_capturing", 1.5 * error_with "central")
  end
end)

t.test("streams that part at a Lorentz factor of 20 leave a near vacuum that stays physical", function()
  local sim = tube(200, function() return 1 end, function(x) return x < 0 and -0.99875 or 0.99875 end)
  sim:run { to = 0.4 }
  t.below(0, sim:min "rho0")
  t.below(sim:at("rho0", 0, 0, 0), 0.01 * FAINT)
end)

t.test("repairs are counted, located and reported", function()
  local output = t.succeeds(t.command(
    t.script [[
    local sim = ylem.simulation {
      grid = ylem.grid { n = 100, length = 2, symmetry = "planar" }, fluid = ylem.fluid { scheme = "central" },
      initial = ylem.initial.adm { rho0 = function(x) return math.abs(x) < 0.5 and 1e-20 or 1e-26 end },
    }
    print("count", sim:run({ to = 0.02 }).repairs, math.abs(sim.last_repair[1]))
  ]],
    "--quiet run.lua"
  ))
  local count, place = output:match "count\t(%d+)\t([%d.]+)"
  t.below(0, tonumber(count))
  t.near(tonumber(place), 0.5, 0.15)
  t.contains(output, ("the fluid was repaired %d times"):format(count))
end)

local function survivor(options, to)
  local sim = t.collapse(options)
  t.equal(sim:run({ to = to }).reason, "time")
  t.equal(sim:horizon(), nil)
  t.near(sim:at("density_contrast", 0, 0, 0), 0, 0.1)
  return sim
end

-- In the paper's slicing, gauge waves keep pace with sound, and form a shock of their own.
t.test("dispersing runs go through their shocks to t = 50, and under 1+log keep the constraints", function()
  for _, amplitude in ipairs { 0.7, 0.77 } do
    survivor({ n = 300, amplitude = amplitude }, 50)
    local sim = survivor({ n = 300, amplitude = amplitude, slicing = ylem.slicing.one_plus_log() }, 50)
    t.below(sim:rms "hamiltonian", 0.1 * sim:mean(function(u) return 16 * math.pi * u.rho end))
  end
end)

t.slow(
  "case B goes through its shocks in the octant",
  function() survivor({ n = 80, amplitude = 0.7, symmetry = "octant" }, 30) end
)
