-- Initial data that are solved for: against the paper's slices, the scalar pulse, and their own constraints.
local t = require "support"
local ylem = require "ylem"

local BACKGROUND = 3 / (8 * math.pi)

local function centre(sim, name) return sim:at(name, 0, 0, 0) end
local function sphere(n) return { n = n, length = 8, stretch = 3, symmetry = "spherical" } end
local function axial(n) return { n = n, length = 8, stretch = 3, symmetry = "axial" } end
local function octant(n) return { n = n, length = 6, stretch = 2, symmetry = "octant" } end
local function line(n) return { n = n, length = 2 * math.pi, symmetry = "planar" } end

local function bump(height)
  return function(x, y, z) return height * math.exp(-x * x - y * y - z * z) end
end

local function swirl(rate)
  return function(x, y, z) return { -y * bump(rate)(x, y, z), x * bump(rate)(x, y, z), 0 } end
end

local function solved(grid, data, options)
  options = options or {}
  options.grid, options.initial = ylem.grid(grid), ylem.initial.constrained(data)
  return ylem.simulation(options)
end

local function scalar(options) return { fluid = false, matter = { ylem.matter.scalar(options) } } end

-- The paper's ψ = exp(ζ/2) with ζ = A exp(−r²/2σ²), and its Δρ/ρ̄ = −(4/3) ∇²ψ/ψ⁵.
local function paper(amplitude)
  local data = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = amplitude } }
  local width = math.sqrt(2) * data.sigma
  local function zeta(x, y, z) return bump(amplitude)(x / width, y / width, z / width) end
  local function contrast(x, y, z)
    local s, value = (x * x + y * y + z * z) / width ^ 2, zeta(x, y, z)
    return -4 * value * (2 * s - 3 + s * value) / (3 * width ^ 2) * math.exp(-2 * value)
  end
  return contrast, function(x, y, z) return math.exp(zeta(x, y, z) / 2) end
end

local function paper_error(grid, amplitude, branch)
  local contrast, psi = paper(amplitude)
  local sim = solved(grid, { contrast = contrast, branch = branch })
  return sim:max(function(u) return math.abs(u.psi - psi(u.x, u.y, u.z)) + math.abs(u.K + 3) end), sim
end

t.test("case A's density gives back case A", function()
  local sim
  t.converges(function(n)
    local gap
    gap, sim = paper_error(sphere(n), 0.8, "strong")
    return gap
  end, 100, 200, 3.7, 1e-5)
  t.below(t.error_against("a", sim, 2), 1e-3)
end)

t.slow("a low peak of the paper's family lies on the weak branch", function()
  t.converges(function(n) return paper_error(sphere(n), 0.2, "weak") end, 100, 200, 3.7, 1e-5)
end)

t.test("one density has two slices, which both satisfy the constraints", function()
  local weak = solved(sphere(200), { contrast = bump(0.2) })
  local strong = solved(sphere(200), { contrast = bump(0.2), branch = "strong" })
  t.below(centre(weak, "psi") + 0.2, centre(strong, "psi"))
  for _, sim in ipairs { weak, strong } do
    t.near(sim.initial.K, -3, 1e-12)
    t.near(centre(sim, "rho0") / BACKGROUND, 1.2, 1e-6)
    t.near(sim.initial.hamiltonian, sim:max(function(u) return math.abs(u.hamiltonian) end), 1e-12)
    t.below(sim.initial.hamiltonian, 1e-4)
  end
  t.contains(tostring(strong.initial), "branch = strong")
  t.contains(tostring(strong.initial), "hamiltonian = ")
end)

t.test("a scalar pulse in flat space has the reference's ADM mass and central ψ", function()
  local sim = solved(sphere(200), { fields = { chi = bump(0.25) } }, scalar())
  t.note("mass %.7f, ψ %.7f", sim.initial.mass, centre(sim, "psi"))
  t.near(sim.initial.mass, 0.2002358, 2e-6)
  t.near(centre(sim, "psi"), 1.1069702, 1e-5)
  t.near(sim.initial.K, 0, 1e-12)
  local own = solved(sphere(200), {}, scalar { initial = { chi = function(u) return bump(0.25)(u.x, u.y, u.z) end } })
  t.near(own.initial.mass, sim.initial.mass, 1e-7)
end)

t.slow("voids, faint peaks and homogeneous universes are solved too", function()
  t.converges(
    function(n) return solved(sphere(n), { contrast = bump(-0.9) }).initial.hamiltonian end,
    50,
    100,
    3.5,
    1e-3
  )
  -- To first order ∇²ψ = −(3/4) δ, so ψ − 1 = 3δ/8 at the centre.
  t.near((centre(solved(sphere(100), { contrast = bump(1e-6) }), "psi") - 1) / 1e-6, 3 / 8, 1e-3)
  local sim = solved(line(16), { density = 4 * BACKGROUND, expanding = false })
  t.near(centre(sim, "K"), 6, 1e-12)
  t.equal(sim:max "psi", 1)
end)

local function residual(sim) return sim.initial.hamiltonian + sim.initial.momentum end

-- In the rms: the cell next to the origin divides Ã by r, and so loses an order.
t.slow("a moving scalar beside a fluid converges, for ψ and for K", function()
  local fields = { chi = bump(0.1), chi_dot = bump(0.1) }
  for _, psi in ipairs { false, 1 } do
    t.converges(function(n)
      local matter = { ylem.matter.scalar { potential = function(chi) return chi ^ 2 end } }
      local sim = solved(sphere(n), { contrast = 0, fields = fields, psi = psi or nil }, { matter = matter })
      return sim:rms "hamiltonian" + sim:rms "momentum"
    end, 50, 100, 3.7, 1e-5)
  end
end)

t.slow("a periodic box finds its own K", function()
  local data = { contrast = function(x) return 0.1 * math.cos(x) end }
  function data.velocity(x) return { 0.1 * math.sin(x), 0, 0 } end
  t.converges(function(n) return residual(solved(line(n), data)) end, 32, 64, 3.7, 1e-4)
end)

t.test("at the paper's ψ and density, K is the paper's", function()
  local contrast, psi = paper(0.8)
  t.converges(function(n)
    return solved(sphere(n), { contrast = contrast, psi = psi }):max(function(u) return math.abs(u.K + 3) end)
  end, 100, 200, 3.7, 1e-4)
end)

t.test("problems with no solution are refused, and say why", function()
  t.fails("a slice can hold only about", solved, sphere(50), { contrast = bump(2) })
  t.fails("no strong branch", solved, sphere(50), { contrast = bump(-0.5), branch = "strong" })
  t.fails("K² would be", solved, sphere(50), { density = 1e-3, psi = select(2, paper(0.8)) })
  t.fails("cannot hold a net momentum", solved, line(16), { contrast = 0, velocity = { 0.1, 0, 0 } })
  t.fails("the background's density is", solved, line(16), {}, scalar { potential = function() return -1 end })
end)

t.slow("a massless scalar at rest has one solution or none", function()
  t.fails("a slice can hold only about", solved, sphere(50), { fields = { chi = bump(1) } }, scalar())
  t.fails("no strong branch", solved, sphere(50), { fields = { chi = bump(0.1) }, branch = "strong" }, scalar())
end)

t.slow("the most that a refusal allows is where the branches meet", function()
  local _, message = pcall(solved, sphere(50), { contrast = bump(1) })
  local most = tonumber(message:match "only about ([%d.]+)")
  local contrast = bump(0.99 * most)
  local function psi(branch) return centre(solved(sphere(50), { contrast = contrast, branch = branch }), "psi") end
  local gap = psi "strong" - psi "weak"
  t.below(0.01, gap)
  t.below(gap, 0.15)
  t.fails("no solution", solved, sphere(50), { contrast = bump(1.01 * most) })
end)

t.test("unsound options are refused", function()
  t.fails("a density or a contrast, not both", ylem.initial.constrained, { density = 1, contrast = 0 })
  t.fails("psi or a branch", ylem.initial.constrained, { psi = 1, branch = "weak" })
  t.fails("needs a density or a contrast", solved, sphere(16), {})
  t.fails("fluid = false", solved, sphere(16), { contrast = 0 }, scalar())
  t.fails("density must be positive", solved, sphere(16), { contrast = bump(-2) })
  t.fails("speed must be below 1", solved, axial(16), { contrast = 0, velocity = swirl(5) })
  t.fails("psi must be positive", solved, sphere(16), { contrast = 0, psi = -1 })
  t.fails("velocity does not have the grid's symmetry", solved, sphere(16), { contrast = 0, velocity = swirl(0.1) })
end)

t.slow("case A's density gives back case A in a periodic box", function()
  t.converges(function(n) return paper_error(octant(n), 0.8, "strong") end, 32, 48, 3.5, 1e-2)
end)

-- The density of the paper's A = 1, turning at up to 0.13 of the speed of light.
local function rotating(n)
  local data = { contrast = paper(1), branch = "strong", centre = { 0, 0, 0 } }
  function data.velocity(x, y, z) return swirl(0.3)(x / 0.7, y / 0.7, z / 0.7) end
  return solved({ n = n, length = 6, stretch = 5, symmetry = "axial" }, data)
end

t.slow("a rotating over-density forms a hole with spin, and its constraints converge", function()
  local sims, holes = { [48] = rotating(48), [72] = rotating(72) }, {}
  t.converges(function(n) return residual(sims[n]) end, 48, 72, 3.5, 1e-2)
  local total = 6 ^ 3 * sims[72]:mean(function(u) return u.x * u.P[2] - u.y * u.P[1] end)
  for _, n in ipairs { 48, 72 } do
    t.equal(sims[n]:horizon(), nil)
    sims[n]:run { to = 9 }
    holes[n] = assert(sims[n]:horizon())
    t.note("mass %.4f, spin %.4f, J %.5f of %.5f", holes[n].mass, holes[n].spin, holes[n].angular_momentum[3], total)
  end
  t.near(holes[48].spin / holes[72].spin, 1, 0.02)
  t.below(0.1, holes[72].spin)
  t.below(0, holes[72].angular_momentum[3])
  t.below(holes[72].angular_momentum[3], total)
  for _, name in ipairs { "hamiltonian", "momentum" } do
    t.converges(function(n) return sims[n]:rms(name) end, 48, 72, 3, 1e-2)
  end
end)
