-- Means, extremes, their places and the time step are those of the full box on every symmetry.
local t = require "support"
local ylem = require "ylem"

local FITTING = { "octant", "axial", "spherical" }

local function bump(x, y, z) return math.exp(-(x * x + y * y + z * z)) end

-- A round outflow, in a metric that is stretched along the radius.
local function round(symmetry, n, options)
  options = options or {}
  options.grid = ylem.grid { n = n, length = 8, symmetry = symmetry }
  options.initial = ylem.initial.adm {
    rho0 = function(x, y, z) return 1 + bump(x, y, z) end,
    v = function(x, y, z)
      local g = 0.1 * bump(x, y, z)
      return { g * x, g * y, g * z }
    end,
    gamma = function(x, y, z)
      local p, g, rows = { x, y, z }, 0.2 * bump(x, y, z), { {}, {}, {} }
      for i = 1, 3 do
        for j = 1, 3 do rows[i][j] = (i == j and 1 or 0) + g * p[i] * p[j] end
      end
      return rows
    end,
  }
  return ylem.simulation(options)
end

local function empty(grid, options)
  options = options or {}
  options.grid, options.fluid, options.initial = ylem.grid(grid), false, ylem.initial.adm {}
  return ylem.simulation(options)
end

local DIRECTED = {
  "v_x",
  "v_y",
  "v_z",
  "gamma_xy",
  "gamma_yz",
  "momentum_y",
  function(u) return u.gamma[3][3] - 1 end,
  function(u) return ylem.d(u.rho0, 2) end,
  function(u) return ylem.d(u.v[2], 3) end,
  function(u) return ylem.d(ylem.d(u.gamma[1][2], 2), 3) end,
  function(u) return u.y * u.v[2] + u.v[1] end,
  function(u) return (u.rho0 - 1) * bump(u.x - 0.3, u.y + 0.8, u.z - 0.5) end,
  function(u) return u.v[2] ^ 2 - ylem.mean(u.v[3] ^ 2) end,
}

t.test("components, slopes and formulas of the coordinates reduce as in the full box", function()
  local full = round("none", 48)
  for _, symmetry in ipairs(FITTING) do
    local sim = round(symmetry, 48)
    for _, formula in ipairs(DIRECTED) do
      local rms, low, high = full:rms(formula), full:min(formula), full:max(formula)
      t.near(sim:mean(formula), full:mean(formula), 2e-3 * rms)
      t.near(sim:rms(formula), rms, 0.01 * rms)
      -- Cells miss the top of a peak by up to half their width along each axis.
      t.near(sim:min(formula), low, 0.05 * (high - low))
      t.near(sim:max(formula), high, 0.05 * (high - low))
    end
  end
end)

t.test("means converge to the exact ones", function()
  local function flow(u) return u.v[2] ^ 2 end
  local function aside(u) return bump(2 * (u.x - 1), 2 * (u.y + 2), 2 * (u.z - 0.5)) end
  local function cornered(u) return (u.x * u.y) ^ 2 + u.z ^ 4 end
  local exact = {
    { flow, 0.01 * (math.pi / 2) ^ 1.5 / 4 / 512 },
    { aside, (math.pi / 4) ^ 1.5 / 512 },
    { cornered, 256 / 9 + 256 / 5 },
  }
  for _, symmetry in ipairs { "axial", "spherical" } do
    t.converges(function(n)
      local sim, worst = round(symmetry, n), 0
      for _, case in ipairs(exact) do worst = math.max(worst, math.abs(sim:mean(case[1]) / case[2] - 1)) end
      return worst
    end, 16, 64, 1.5, 2e-3)
  end
end)

t.test("extremes lie in the box, at places that have their value", function()
  local formulas = {
    "r",
    "x",
    "v_y",
    function(u) return u.x - 2 * u.y + u.z end,
    function(u) return u.v[1] * u.v[2] - u.v[3] / 30 end,
  }
  for _, symmetry in ipairs(FITTING) do
    local sim = round(symmetry, 32)
    t.near(sim:max "r", 4 * math.sqrt(3), 0.25)
    t.near(sim:min "y", -4, 0.13)
    t.near(sim:max "z", 4, 0.13)
    for _, formula in ipairs(formulas) do
      for _, locate in ipairs { sim.locate_min, sim.locate_max } do
        local value, site = locate(sim, formula)
        for axis = 1, 3 do t.below(math.abs(site[axis]), 4) end
        t.near(sim:at(formula, unpack(site)), value, 1e-12)
      end
    end
  end
end)

t.test("a formula need be defined only in the box, but there on every side", function()
  for _, symmetry in ipairs { "axial", "spherical" } do
    local sim = empty { n = 16, length = 2, symmetry = symmetry }
    t.near(sim:mean(function(u) return math.sqrt(3 - u.r ^ 2) ^ 2 end), 2, 0.02)
    local value, site = sim:locate_max(function(u) return math.sqrt(u.y + 0.5) end)
    assert(value ~= value and site[2] < -0.5)
  end
end)

t.test("the slightest direction in a formula counts, at any scale", function()
  for _, length in ipairs { 1e-20, 1, 1e20 } do
    local sim = empty { n = 16, length = length, symmetry = "spherical" }
    t.near(sim:min(function(u) return 1e-40 * u.z end) / (1e-40 * length), -0.5, 0.01)
    local function spot(u) return ylem.less(u.x ^ 2 + (u.y + 0.3 * length) ^ 2 + u.z ^ 2, 0.01 * length ^ 2) end
    t.equal(sim:max(spot), 1)
  end
end)

t.test("a formula without a direction is taken at the stored cells", function()
  local function speed(u)
    local total = 0
    for i = 1, 3 do
      for j = 1, 3 do total = total + u.metric[i][j] * u.v[i] * u.v[j] end
    end
    return math.sqrt(total)
  end
  for _, symmetry in ipairs { "axial", "spherical" } do
    local sim = round(symmetry, 16)
    for _, formula in ipairs { "rho0", speed, function(u) return ylem.laplacian(u.W) * u.r end } do
      t.equal(select(2, sim:locate_max(formula))[2], 0)
    end
  end
end)

t.test("a swirl about the axis keeps its sense", function()
  local sim = ylem.simulation {
    grid = ylem.grid { n = { 48, 48, 64 }, length = { 8, 8, 12 }, symmetry = "axial" },
    initial = ylem.initial.adm {
      rho0 = 1,
      v = function(x, y, z) return { -0.1 * y * bump(x, y, z), 0.1 * x * bump(x, y, z), 0 } end,
    },
  }
  local exact = 0.05 * math.pi ^ 1.5 / 768
  t.near(sim:mean(function(u) return u.x * u.v[2] end), exact, 1e-3 * exact)
  t.near(sim:mean(function(u) return u.y * u.v[1] end), -exact, 1e-3 * exact)
  t.near(select(2, sim:locate_max "v_x")[2], -math.sqrt(0.5), 0.1)
end)

t.test("a planar grid has the y and z of the full box", function()
  local function formula(u) return math.cos(u.x + 1) * u.y ^ 2 + u.z + u.r end
  local full = empty { n = 12, length = 3, stretch = 2 }
  local planar = empty { n = 12, length = 3, stretch = 2, symmetry = "planar" }
  for _, name in ipairs { "mean", "rms", "min", "max" } do
    t.near(planar[name](planar, formula), full[name](full, formula), 1e-13)
  end
  local value, site = planar:locate_max(formula)
  t.near(planar:at(formula, unpack(site)), value, 1e-13)
  t.near(empty({ n = 1000, length = 2, symmetry = "planar" }):rms "y", math.sqrt(1 / 3), 1e-5)
end)

t.test("a gauge's means and far values are those of the full box", function()
  for _, symmetry in ipairs { "none", "octant", "axial", "spherical", "planar" } do
    local sim = empty({ n = 24, length = 2, symmetry = symmetry }, {
      fields = {
        mean = function(u) return ylem.mean(u.y ^ 2 + u.x) end,
        corner = function(u) return ylem.far(u.x + u.z + u.r) end,
      },
    })
    sim:step()
    t.near(sim:max "mean" / sim.t, 1 / 3, 2e-3)
    t.near(sim:max "corner" / sim.t, 2 + math.sqrt(3), 1e-12)
  end
end)

t.test("reductions do not depend on the threads", function()
  local sim, threads, results = round("axial", 48), ylem.threads(), {}
  for _, count in ipairs { 1, 3 } do
    ylem.threads(count)
    local value, site = sim:locate_min "gamma_xy"
    results[count] = ("%a %a %a %a %a"):format(sim:rms "v_y", value, unpack(site))
  end
  ylem.threads(threads)
  t.equal(results[3], results[1])
end)

local function first_step(sim)
  sim:step()
  return sim.dt
end

t.test("the time step is the same however a box is turned", function()
  local steps = {}
  for axis = 1, 3 do
    local n, length = { 4, 4, 4 }, { 40, 40, 40 }
    n[axis], length[axis] = 16, 160
    steps[axis] = first_step(ylem.simulation {
      grid = ylem.grid { n = n, length = length },
      initial = ylem.initial.adm { rho0 = 3 / (8 * math.pi), K = { { -1, 0, 0 }, { 0, -1, 0 }, { 0, 0, -1 } } },
    })
    t.equal(steps[axis], steps[1])
  end
  t.near(steps[1], 1 / 24 / math.sqrt(160 / 16), 1e-12)
end)

t.test("diffusion limits the time step alike on every symmetry", function()
  local function step(symmetry)
    local heat = { rate = function(u) return ylem.laplacian(u.heat) end }
    return first_step(empty({ n = 16, length = 1, symmetry = symmetry }, { fields = { heat = heat } }))
  end
  local full = step "none"
  for _, symmetry in ipairs { "octant", "axial", "spherical", "planar" } do t.near(step(symmetry) / full, 1, 1e-12) end
end)
