-- A matter part of the script's own: a Maxwell field. A ring of light starts in an over-density of radiation, and
-- leaves it. The defaults take about 10 s.
local ylem = require "ylem"

local p = ylem.params {
  strength = 0.3, -- of the electric field
  amplitude = 0.5, -- of the Gaussian ζ
  n = 64, -- cells across the whole box
  moving = false, -- with a Gamma-driver shift
  to = 3, -- the final time
  output = ylem.output.fresh_folder "out/maxwell",
}

local covariant, d = ylem.covariant, ylem.d
local function vector(f) return { f(1), f(2), f(3) } end
local function sum(f) return f(1) + f(2) + f(3) end
local function matrix(f)
  return vector(function(i)
    return vector(function(j) return f(i, j) end)
  end)
end

-- L = −¼ F_μν F^μν, with no electric potential. The fields are A_i, named `potential`, and Eⁱ, named `electric`.
-- Returns F_ij = ∂_i A_j − ∂_j A_i, F_iʲ and Fⁱʲ.
local function magnetic(u)
  local F_dd = matrix(function(i, j) return i == j and 0 or d(u.potential[j], i) - d(u.potential[i], j) end)
  local F_du = vector(function(i) return covariant.raise(u, F_dd[i]) end)
  local F_uu = vector(function(i)
    return covariant.raise(u, vector(function(k) return -F_du[k][i] end))
  end)
  return F_dd, F_du, F_uu
end

-- (∂t − β·∂) A_i = −α E_i + A_j ∂_i βʲ
local function potential_rate(u)
  local E_d = covariant.lower(u, u.electric)
  return vector(function(i)
    return -u.alpha * E_d[i] + sum(function(j) return u.potential[j] * d(u.beta[j], i) end)
  end)
end

-- (∂t − β·∂) Eⁱ = α K Eⁱ + D_j (α Fⁱʲ) − Eʲ ∂_j βⁱ. As F is antisymmetric, each row has the divergence of a vector.
local function electric_rate(u)
  local _, _, F_uu = magnetic(u)
  return vector(function(i)
    local curl = covariant.divergence(u, vector(function(j) return i == j and 0 or u.alpha * F_uu[i][j] end))
    return u.alpha * u.K * u.electric[i] + curl - sum(function(j) return u.electric[j] * d(u.beta[i], j) end)
  end)
end

-- ρ = ½ (E² + B²),   S_i = F_ij Eʲ,   S_ij = F_ik F_jᵏ − E_i E_j + ½ γ_ij (E² − B²),   where B² = ½ F_ij Fⁱʲ
local function stress(u)
  local E_u, E_d, F_dd, F_du, F_uu = u.electric, covariant.lower(u, u.electric), magnetic(u)
  local function contract(a, b)
    return sum(function(k) return a[k] * b[k] end)
  end
  local E2, B2 = contract(E_u, E_d), sum(function(i) return contract(F_dd[i], F_uu[i]) end) / 2
  local S_dd = matrix(
    function(i, j) return contract(F_dd[i], F_du[j]) - E_d[i] * E_d[j] + u.metric[i][j] * (E2 - B2) / 2 end
  )
  return (E2 + B2) / 2, vector(function(i) return contract(F_dd[i], E_u) end), S_dd
end

-- Field lines that circle the axis have no divergence, so Gauss's law holds.
local function ring(u)
  local size = p.strength * math.exp(-2 * u.r ^ 2)
  return { -size * u.y, size * u.x, 0 }
end

local maxwell = {
  name = "Maxwell",
  fields = {
    potential = { vector = true, rate = potential_rate },
    electric = { vector = true, rate = electric_rate, initial = ring },
  },
  stress = stress,
}

local sim = ylem.simulation {
  grid = ylem.grid { n = p.n, length = 8, stretch = 2, symmetry = "axial" },
  fluid = ylem.fluid { scheme = "central" },
  matter = { maxwell },
  initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = p.amplitude } },
  shift = p.moving and ylem.shift.gamma_driver() or nil,
  output = p.output,
}

local function share(u) return stress(u) / u.rho end
local function violation(u) return u.hamiltonian / (16 * math.pi * u.rho) end
local charts, greatest = {}, sim:max(share)
for index = 0, 3 do
  sim:run { to = p.to * index / 3, progress = false }
  local line = "t = %.2f: the light holds up to %.4f of the density; the constraint is off by %.2e of it (rms)"
  print(line:format(sim.t, sim:max(share), sim:rms(violation)))
  charts[index + 1] = {
    data = sim:slice(share, { plane = "xz", range = { -2.5, 2.5 } }),
    title = ("H* t = %.2f"):format(sim.t),
    xlabel = "H* x",
    ylabel = "H* z",
    label = "the light's share of ρ",
    range = { 0, greatest },
  }
end
local picture = ylem.plot.panels { file = p.output .. "/light.png", charts = charts }
print(picture and "picture: " .. picture or "files: " .. p.output)
