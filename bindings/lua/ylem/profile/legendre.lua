-- Gauss and Legendre's rule on [−1, 1], and Filon's for a smooth function times a wave of any frequency.
local legendre = { nodes = {}, weights = {} }

local COUNT = 24

legendre.HIGHEST_FREQUENCY = COUNT / 2 -- the plain rule serves below this, and `wave` above

---@param x number
---@return number[] P_0(x) to P_COUNT(x), from index 0
local function polynomials(x)
  local p = { [0] = 1, x }
  for n = 2, COUNT do p[n] = ((2 * n - 1) * x * p[n - 1] - (n - 1) * p[n - 2]) / n end
  return p
end

local AT_NODES = {}
for j = 1, COUNT do
  local x, slope = -math.cos(math.pi * (j - 0.25) / (COUNT + 0.5)), nil
  for _ = 1, 6 do
    local p = polynomials(x)
    slope = COUNT * (x * p[COUNT] - p[COUNT - 1]) / (x * x - 1)
    x = x - p[COUNT] / slope
  end
  legendre.nodes[j], legendre.weights[j], AT_NODES[j] = x, 2 / ((1 - x * x) * slope ^ 2), polynomials(x)
end

---The coefficients of f in Legendre's polynomials, from index 0.
---@param weighted number[] f at the nodes, times the weights
---@return number[]
function legendre.series(weighted)
  local series = {}
  for n = 0, COUNT - 1 do
    local sum = 0
    for j = 1, COUNT do sum = sum + weighted[j] * AT_NODES[j][n] end
    series[n] = (n + 0.5) * sum
  end
  return series
end

---∫ f(t) exp(i (phase + ω t)) dt, from ∫ P_n(t) exp(iωt) dt = 2 iⁿ j_n(ω).
---@param series number[] of f
---@param omega number
---@param phase number
---@return number real, number imaginary
function legendre.wave(series, omega, phase)
  local before, bessel, even, odd = math.cos(omega) / omega, math.sin(omega) / omega, 0, 0
  for n = 0, COUNT - 1, 2 do
    local following, factor = (2 * n + 1) / omega * bessel - before, n % 4 == 0 and 2 or -2
    even, odd = even + factor * series[n] * bessel, odd + factor * series[n + 1] * following
    before, bessel = following, (2 * n + 3) / omega * following - bessel
  end
  local cosine, sine = math.cos(phase), math.sin(phase)
  return cosine * even - sine * odd, sine * even + cosine * odd
end

return legendre
