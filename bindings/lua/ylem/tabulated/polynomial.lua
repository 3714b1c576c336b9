-- Weighted least squares by orthogonal polynomials (Forsythe's method), which gives every lower degree on the way.
local polynomial = {}

---@class ylem.Term one orthogonal polynomial's share of a fit
---@field powers number[] its coefficients, from the constant up
---@field amount number its multiple in the fit
---@field variance number of that multiple

---@param t number[] between −1 and 1
---@param residuals number[] the values to fit, which are replaced by what the fit leaves of them
---@param weights number[] one over their variances
---@param degree integer
---@return ylem.Term[] from degree 0 up
function polynomial.fit(t, residuals, weights, degree)
  local terms, current, previous, powers, lower = {}, {}, {}, { 1 }, {}
  for i = 1, #t do current[i], previous[i] = 1, 0 end
  for k = 1, degree + 1 do
    local norm, moment, overlap = 0, 0, 0
    for i = 1, #t do
      local weighted = weights[i] * current[i]
      norm, moment = norm + weighted * current[i], moment + weighted * current[i] * t[i]
      overlap = overlap + weighted * residuals[i]
    end
    local amount, shift, ratio, higher = overlap / norm, moment / norm, k > 1 and norm * terms[k - 1].variance or 0, {}
    terms[k] = { powers = powers, amount = amount, variance = 1 / norm }
    for i = 1, #t do
      residuals[i] = residuals[i] - amount * current[i]
      current[i], previous[i] = (t[i] - shift) * current[i] - ratio * previous[i], current[i]
    end
    for n = 1, k + 1 do higher[n] = (powers[n - 1] or 0) - shift * (powers[n] or 0) - ratio * (lower[n] or 0) end
    powers, lower = higher, powers
  end
  return terms
end

---@param terms ylem.Term[]
---@return number[] powers the coefficients of their sum
---@return number[] variances of those coefficients
function polynomial.sum(terms)
  local powers, variances = {}, {}
  for _, term in ipairs(terms) do
    for n, power in ipairs(term.powers) do
      powers[n] = (powers[n] or 0) + term.amount * power
      variances[n] = (variances[n] or 0) + term.variance * power ^ 2
    end
  end
  return powers, variances
end

---@param powers number[]
---@param t number
---@return number, number, number the value and two derivatives
function polynomial.at(powers, t)
  local value, slope, curvature = 0, 0, 0
  for n = #powers, 1, -1 do
    value, slope, curvature = value * t + powers[n], slope * t + value, curvature * t + 2 * slope
  end
  return value, slope, curvature
end

return polynomial
