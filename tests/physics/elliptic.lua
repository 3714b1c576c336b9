-- sim:solve against manufactured solutions, and what it refuses.
local t = require "support"
local ylem = require "ylem"

local d, laplacian = ylem.d, ylem.laplacian
local function vector(f) return { f(1), f(2), f(3) } end

local function flat(symmetry, n, order)
  local function still() return { 0, 0, 0 } end
  return ylem.simulation {
    grid = ylem.grid { n = n, length = 8, symmetry = symmetry, stretch = 1.5 },
    fluid = false,
    initial = ylem.initial.adm {},
    fields = { f = { rate = 0 }, V = { vector = true, rate = still } },
    order = order,
  }
end

-- A scalar with just the grid's symmetry.
local function shape(u)
  local k = math.pi / 4
  if u.symmetry == "spherical" then return math.exp(-u.r ^ 2 / 2) end
  if u.symmetry == "axial" then return math.exp(-(u.x ^ 2 + u.y ^ 2 + (u.z - 0.3) ^ 2) / 2) end
  if u.symmetry == "planar" then return math.exp(math.sin(k * u.x)) end
  local phase = u.symmetry == "none" and 0.4 or 0
  return math.cos(k * u.x + phase) * math.cos(k * u.y) * (1 + math.cos(k * u.z - phase)) / 2
end

-- Its gradient, with a swirl where the symmetry allows one.
local function flow(u)
  local f = shape(u)
  if u.symmetry == "axial" or u.symmetry == "none" then return { d(f, 1) - d(f, 2), d(f, 2) + d(f, 1), d(f, 3) } end
  return vector(function(i) return d(f, i) end)
end

local function nonlinear(u, f)
  local function flux(i) return (2 + shape(u) + f ^ 2 / 4) * d(f, i) end
  return d(flux(1), 1) + d(flux(2), 2) + d(flux(3), 3) - f - f ^ 3
end

local function longitudinal(V)
  local divergence = d(V[1], 1) + d(V[2], 2) + d(V[3], 3)
  return vector(function(i) return laplacian(V[i]) + d(divergence, i) / 3 end)
end

local PROBLEMS = {
  ["a non-linear scalar"] = function(sim)
    local solution = sim:solve("f", function(u) return nonlinear(u, u.f) - nonlinear(u, shape(u)) end)
    return sim:rms(function(u) return u.f - shape(u) end), solution
  end,
  ["a vector"] = function(sim)
    local solution = sim:solve("V", function(u)
      local left, right = longitudinal(u.V), longitudinal(flow(u))
      return vector(function(i) return left[i] - right[i] end)
    end)
    local function miss(u)
      local exact = flow(u)
      return math.sqrt((u.V[1] - exact[1]) ^ 2 + (u.V[2] - exact[2]) ^ 2 + (u.V[3] - exact[3]) ^ 2)
    end
    return sim:rms(miss), solution
  end,
}

for _, grid in ipairs { { "spherical", 48 }, { "planar", 32 }, { "axial", 32 }, { "octant", 16 }, { "none", 16 } } do
  for _, name in ipairs { "a non-linear scalar", "a vector" } do
    t.test(("%s converges at the differences' order with symmetry = %s"):format(name, grid[1]), function()
      for _, order in ipairs { 4, 6 } do
        local n, iterations = grid[2], {}
        local function error_at(cells)
          local miss, solution = PROBLEMS[name](flat(grid[1], cells, order))
          iterations[cells] = solution.iterations / solution.steps
          return miss
        end
        t.converges(error_at, n, 1.5 * n, order - 0.5, 2e-3)
        t.note("iterations in a Newton step: %.1f, then %.1f", iterations[n], iterations[1.5 * n])
        t.below(iterations[1.5 * n], 1.3 * iterations[n] + 1)
      end
    end)
  end
end

t.test("psi falls off as 1/r to its value outside, and solving again changes nothing", function()
  for _, symmetry in ipairs { "spherical", "axial" } do
    local sim = flat(symmetry, 64, 6)
    -- ψ = 1 + 5 erf(r)/r
    local function equation(u) return laplacian(u.psi) + 20 / math.sqrt(math.pi) * math.exp(-u.r ^ 2) end
    for _ = 1, 2 do
      sim:solve("psi", equation)
      t.near(sim:at("psi", 3.9, 0, 0), 1 + 5 / 3.9, 1e-3)
    end
    sim:solve("psi", equation, { outside = 2 })
    t.near(sim:at("psi", 3.9, 0, 0), 2 + 5 / 3.9, 1e-3)
  end
end)

t.test("a periodic box keeps the mean that the equation leaves free", function()
  for _, symmetry in ipairs { "planar", "octant", "none" } do
    local sim = flat(symmetry, 24)
    sim:set("f", 3)
    sim:solve("f", function(u) return laplacian(u.f - shape(u)) end)
    t.near(sim:mean "f", 3, 1e-10)
    t.below(sim:rms(function(u) return u.f - 3 - shape(u) + ylem.mean(shape(u)) end), 2e-3)
  end
end)

t.test("an equation that cannot be solved is refused with its reason, and changes nothing", function()
  local sim = flat("octant", 12)
  local before = t.bits(sim)
  local function refused(reason, name, residual)
    t.fails(reason, sim.solve, sim, name, residual)
    t.equal(t.bits(sim), before)
    t.equal(sim:rms "f", 0)
  end
  refused("is not elliptic", "f", function(u) return laplacian(u.f) - 2 * d(d(u.f, 1), 1) - 1 end)
  refused("is not elliptic", "f", function(u) return shape(u) * laplacian(u.f) - u.f + 1 end)
  refused("The residual is -1 at (x, y, z)", "f", function(u) return u.f - 1 end)
  refused("has no solution", "psi", function(u) return laplacian(u.psi) - shape(u) - 0.1 end)
  refused("does not converge", "f", function(u) return laplacian(u.f) + (u.f - 1) ^ 2 + 1 end)
  refused("is not finite", "f", function(u) return laplacian(u.f) + math.log(shape(u)) end)
  refused("the solution has psi", "psi", function(u) return laplacian(u.psi) - u.psi - 1 end)
  refused("reads u.hamiltonian", "psi", function(u) return u.hamiltonian end)
  refused("does not have the grid's symmetry", "f", function(u) return laplacian(u.f) - u.x end)
  refused("cannot solve for 'gamma'", "gamma", function() return 0 end)
end)

t.test("initial data can solve for a scratch field, which is gone afterwards", function()
  local sim = flat("planar", 64)
  local function apply(slice)
    local function residual(u) return laplacian(u.q) - u.q - laplacian(shape(u)) + shape(u) end
    slice.solve("q", residual, { scratch = "scalar", set = { alpha = "q" } })
    return {}
  end
  local data = ylem.initial.adm {}
  local adm = data.apply
  data.apply = function(slice) return adm(slice), apply(slice) end
  sim = ylem.simulation { grid = sim.grid, fluid = false, initial = data }
  t.below(sim:rms(function(u) return u.alpha - shape(u) end), 1e-4)
  t.fails("there is no field 'q'", sim.max, sim, "q")
end)
