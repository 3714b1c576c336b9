-- Measures the speed and the memory of the engine. One update is a whole RK4 step of one cell.
-- Takes about a minute. Run it on an idle machine, and compare only figures from one sitting.
local ylem = require "ylem"

local p = ylem.params {
  n = { 64 }, -- cells along each side of the full box; several, as in n=64,128
  work = { "paper", "vacuum", "capturing", "tabulated", "scalar", "elliptic", "refined" }, -- which of these set-ups to time
  threads = { 1, 2 }, -- thread counts to try
  symmetry = "none", -- of the grid
  order = 4, -- of the differences
  seconds = 2, -- spent on each measurement
  formulas = true, -- also measure the share of a step that the Lua gauge takes
}

local function bump(x, y, z) return 1 + 0.1 * math.exp(-x * x - y * y - z * z) end

local collapse = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0.8 } }
local WORK = {
  -- The paper's set-up: central fluid, its slicing, zero shift.
  paper = { fluid = ylem.fluid { scheme = "central" }, initial = collapse, slicing = ylem.slicing.cosmological() },
  -- Vacuum in the moving-puncture gauge.
  vacuum = {
    fluid = false,
    initial = ylem.initial.adm { alpha = bump },
    slicing = ylem.slicing.one_plus_log { reference = "none" },
    shift = ylem.shift.gamma_driver { order = 2 },
  },
  -- A shock-capturing fluid in the same gauge.
  capturing = {
    initial = collapse,
    slicing = ylem.slicing.one_plus_log(),
    shift = ylem.shift.gamma_driver { order = 2 },
  },
}
-- The same, with an equation of state from a table.
WORK.tabulated = setmetatable({ fluid = ylem.matter.standard_model { horizon_mass = 1 } }, { __index = WORK.capturing })

-- The paper's set-up, with a massive scalar added to the fluid.
local scalar = ylem.matter.scalar {
  potential = function(chi) return chi ^ 2 / 2 end,
  initial = { chi = function(u) return 0.01 * math.exp(-u.r ^ 2) end },
}
WORK.scalar = { fluid = WORK.paper.fluid, matter = { scalar }, initial = collapse, slicing = WORK.paper.slicing }

-- The paper's set-up under constant mean curvature. A solve costs more after a longer step, so it takes real ones.
WORK.elliptic =
  { fluid = WORK.paper.fluid, initial = collapse, slicing = ylem.slicing.constant_mean_curvature(), cfl = 0.5 }

-- The paper's set-up with two nested boxes, each of as many cells as the root. They take two and four steps to its one.
WORK.refined = setmetatable({ refine = { { size = 4 }, { size = 2 } }, updates = 7 / 3 }, { __index = WORK.paper })

local function start(work, n)
  local sim = ylem.simulation {
    grid = ylem.grid { n = n, length = 8, symmetry = p.symmetry, refine = work.refine },
    fluid = work.fluid,
    matter = work.matter,
    initial = work.initial,
    slicing = work.slicing,
    shift = work.shift,
    order = p.order,
    cfl = work.cfl,
    dt = not work.cfl and 1e-4 or nil,
  }
  sim:step(2)
  return sim
end

local function median(values)
  table.sort(values)
  return values[math.ceil(#values / 2)]
end

local function time_step(sim)
  local before = ylem.clock()
  sim:step()
  return ylem.clock() - before
end

local function repeated(measure)
  local values, deadline = {}, ylem.clock() + p.seconds
  repeat
    values[#values + 1] = measure()
  until #values >= 5 and ylem.clock() > deadline
  return median(values)
end

-- Against the same fields with rates that need no arithmetic. The machine's speed drifts by more
-- than this share, so the two gauges take turns at short steps, on a bar of the box's rows.
local function formula_share(work, n)
  local sim = start(work, { n, math.min(n, 16), math.min(n, 16) })
  local function still() return { 0, 0, 0 } end
  local idle_shift = work.shift and { rate = still, fields = { B = { vector = true, rate = still } } }
  local function step_with(slicing, shift)
    sim:set_slicing(slicing)
    sim:set_shift(shift or ylem.shift.zero())
    sim:step()
    return time_step(sim)
  end
  return repeated(
    function() return 1 - step_with(ylem.slicing.geodesic(), idle_shift) / step_with(work.slicing, work.shift) end
  )
end

print(("ylem %s, %s kernel, %d rank(s)"):format(ylem.version, ylem.kernel, ylem.ranks))
print(("%-10s %5s %8s %16s %15s %9s"):format("work", "n", "threads", "cell updates/s", "bytes per cell", "formulas"))
for _, name in ipairs(p.work) do
  local work = WORK[name] or error(("there is no work '%s'; --help lists them"):format(name))
  for _, n in ipairs(p.n) do
    local sim = start(work, n)
    for index, threads in ipairs(p.threads) do
      ylem.threads(threads)
      local rate = sim.grid.cells * (work.updates or 1) / repeated(function() return time_step(sim) end)
      local is_wanted = p.formulas and index == 1 and p.symmetry == "none" and not work.refine
      local share = is_wanted and ("%.1f%%"):format(100 * formula_share(work, n)) or ""
      local bytes = sim.bytes * ylem.ranks / sim.grid.cells
      print(("%-10s %5d %8d %16.0f %15.0f %9s"):format(name, n, threads, rate, bytes, share))
    end
    sim:close()
  end
end
