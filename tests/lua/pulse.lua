-- A massless scalar at rest in asymptotically flat space: χ = η exp(−r²), where ∇²ψ = −π χ′² ψ.
local ylem = require "ylem"

local pulse = {}

local REACH, STEPS = 6, 6000

-- ψ(r) and the ADM mass. With f = r ψ the equation is f″ = −π χ′² f, which Numerov's rule integrates.
function pulse.conformal_factor(eta)
  local h, f = REACH / STEPS, { [0] = 0, REACH / STEPS }
  local function g(n) return h * h / 12 * math.pi * (2 * eta * n * h * math.exp(-(n * h) ^ 2)) ^ 2 end
  for n = 1, STEPS do f[n + 1] = ((2 - 10 * g(n)) * f[n] - (1 + g(n - 1)) * f[n - 1]) / (1 + g(n + 1)) end
  f[-1] = -f[1]
  local slope = (f[STEPS] - f[STEPS - 1000]) / (1000 * h)
  local mass = 2 * (f[STEPS] / slope - REACH)
  return function(r)
    if r >= REACH - h then return 1 + mass / (2 * r) end
    if r < h then return 1 / slope end
    local n, s = math.modf(r / h)
    local outer = (s + 1) * f[n + 2] - (s - 2) * f[n - 1]
    local inner = (s - 1) * f[n] - s * f[n + 1]
    return (s * (s - 1) * outer / 6 + (s + 1) * (s - 2) * inner / 2) / (slope * r)
  end,
    mass
end

-- Initial data, for the fields that `shares` names: each is that share of χ.
function pulse.data(eta, shares)
  local psi, fields = pulse.conformal_factor(eta), {}
  for name, share in pairs(shares or { chi = 1 }) do
    fields[name] = function(x, y, z) return share * eta * math.exp(-x * x - y * y - z * z) end
  end
  local function gamma(x, y, z)
    local g = psi(math.sqrt(x * x + y * y + z * z)) ^ 4
    return { { g, 0, 0 }, { 0, g, 0 }, { 0, 0, g } }
  end
  return ylem.initial.adm { gamma = gamma, fields = fields, centre = { 0, 0, 0 } }
end

return pulse
