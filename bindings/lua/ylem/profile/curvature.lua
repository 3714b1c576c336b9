-- ylem.profile.curvature: ζ(r) from the curvature K(R) in the areal radius, dR²/(1 − K R²).
-- With u = ln R and the excess g = 1/√(1 − K R²) − 1:  ζ = ∫_u^∞ g du  at  ln r = u − ζ.
local check = require "ylem.util.check"
local columns = require "ylem.tabulated.columns"
local noise = require "ylem.tabulated.noise"
local panels = require "ylem.profile.panels"
local profile = require "ylem.profile.profile"
local smooth = require "ylem.tabulated.smooth"
local text = require "ylem.util.text"

local RADIUS = { symbol = "R", headings = { "r", "radius" } }
local CURVATURE = { symbol = "K", headings = { "k", "curvature" } }

local REACH, STEP = 140, 1 / 8 -- of the survey, in ln R either side of 0
local CORE, FAR = 1e-16, 1e-12 -- of the largest K R²: below these, it is continued as a power of R

---@param u number
---@param value any K R², or what K gave in place of a number
local function check_value(u, value)
  if not check.is_finite(value) then
    check.fail("the curvature K must be a finite number, but is %s at R = %.4g", text.value(value), math.exp(u))
  elseif value >= 1 then
    check.fail("K R² must stay below 1, but is %.6g at R = %.4g; lower the amplitude", value, math.exp(u))
  end
end

---|K R²| in any unit. It is left out where it fails or overflows, as many formulas do far from their own scale.
---@param product fun(u: number): any K R²
---@return { u: number, size: number }[] samples, number largest
local function survey(product)
  local samples, largest = {}, 0
  for u = -REACH, REACH, STEP do
    local is_done, value = pcall(product, u)
    if is_done and check.is_finite(value) then
      check_value(u, value)
      samples[#samples + 1], largest = { u = u, size = math.abs(value) }, math.max(largest, math.abs(value))
    end
  end
  if #samples == 0 then check_value(0, product(0)) end
  return samples, largest
end

---The range of u outside which the samples stay below `least`.
---@param samples { u: number, size: number }[]
---@param least number
---@return number, number
local function span(samples, least)
  local low, high = math.huge, -math.huge
  for _, sample in ipairs(samples) do
    if sample.size >= least then
      low, high = math.min(low, sample.u), sample.u
    end
  end
  return low - STEP, high + STEP
end

---The power of 1/R with which K R² ends at `high`. Where the survey ends first, that must be a true fall.
---@param product fun(u: number): number
---@param high number
---@param largest number
---@return number
local function final_power(product, high, largest)
  local last = product(high)
  local power = math.log(product(high - 1) / last)
  if power > 0.01 and power < math.huge and math.abs(last) < 0.01 * largest then return power end
  if math.abs(last) < FAR * largest then return 2 end -- too small for the power to matter
  check.fail("K R² must fall off far out, but is still %.3g at R = %.4g", last, math.exp(high))
end

---@class ylem.Shell: ylem.Panel a panel of g
---@field zeta number at its inner edge
---@field log_r number there

---Solves u − ζ(u) = ln r by Newton's method, kept within a bracket.
---@param shell ylem.Shell
---@param log_r number
---@return number zeta, number g, number dg_du
local function solve(shell, log_r)
  local low, high = shell.from, shell.to
  local u = low + (log_r - shell.log_r) / (1 + shell.area / (high - low))
  for _ = 1, 60 do
    local miss = u - shell.zeta + panels.at(shell, "integral", u) - log_r
    local step = miss / (1 + panels.at(shell, "series", u))
    low, high = miss < 0 and u or low, miss < 0 and high or u
    u = u - step
    if math.abs(step) < 1e-13 then break end
    if not (low < u and u < high) then u = (low + high) / 2 end
  end
  return shell.zeta - panels.at(shell, "integral", u), panels.at(shell, "series", u), panels.at(shell, "slope", u)
end

---r ζ′ = √(1 − K R²) − 1 = −g/(1 + g), and du/d ln r = 1/(1 + g).
---@param shells ylem.Shell[]
---@param edge number g at their outer edge
---@param power number of its fall beyond
---@return ylem.Curve
local function curve_through(shells, edge, power)
  local first, last, outer_zeta = shells[1], shells[#shells], edge / power
  local total = outer_zeta
  for index = #shells, 1, -1 do
    total = total + shells[index].area
    shells[index].zeta, shells[index].log_r = total, shells[index].from - total
  end
  local core = math.exp(first.log_r)
  local central = -panels.at(first, "series", first.from) / core ^ 2
  return function(r)
    if r <= core then return total, central * r, central end
    local log_r = math.log(r)
    local zeta, g, rate
    if log_r < last.to - outer_zeta then
      zeta, g, rate = solve(panels.find(shells, "log_r", log_r), log_r)
    else
      zeta = outer_zeta
      for _ = 1, 4 do zeta = outer_zeta * math.exp(-power * (log_r + zeta - last.to)) end
      g, rate = power * zeta, -power * power * zeta
    end
    return zeta, -g / (1 + g) / r, (g / (1 + g) - rate / (1 + g) ^ 3) / (r * r)
  end
end

---@param product fun(u: number): any K R²
---@param tolerance number of ζ, over the largest K R²
---@return ylem.Curve curve, number[]? range where r_m may be
local function integrate(product, tolerance)
  local samples, largest = survey(product)
  if largest == 0 then
    return function() return 0, 0, 0 end
  end
  local function checked(u)
    local value = product(u)
    check_value(u, value)
    return value
  end
  local function excess(u)
    local value = checked(u)
    return value / (1 - value + math.sqrt(1 - value))
  end
  local low = math.max(span(samples, CORE * largest), samples[1].u)
  local high = math.min(select(2, span(samples, FAR * largest)), samples[#samples].u)
  local power, edges = final_power(checked, high, largest), {}
  if math.abs(checked(low)) > FAR * largest then
    check.fail("K R² must vanish at the centre, but is %.3g at R = %.4g", checked(low), math.exp(low))
  end
  local count = math.ceil(high - low)
  for index = 0, count do edges[index + 1] = low + (high - low) * index / count end
  local shells, place = panels.fit(excess, edges, tolerance * largest)
  if not shells then check.fail("K is too rough, or K R² too close to 1, near R = %.4g", math.exp(place)) end
  local curve, inner, outer = curve_through(shells, excess(high), power), span(samples, largest / 100)
  return curve,
    {
      math.exp(panels.find(shells, "from", inner).log_r),
      math.exp(outer - panels.find(shells, "from", outer).zeta + 1),
    }
end

---K through a table's rows. Beyond them it goes on as the power of R that the last ones show, or else is 0.
---@param path string
---@param chosen? integer[]
---@return fun(R: number): number
local function tabulated(path, chosen)
  local data = columns.read(path, { x = RADIUS, y = CURVATURE, fewest = smooth.FEWEST_SAMPLES, columns = chosen })
  local R, K, last, largest, size = data.x, data.y, #data.x, 0, 0
  for index = 1, last do
    if math.abs(K[index]) * R[index] ^ 2 > largest then
      largest, size = math.abs(K[index]) * R[index] ^ 2, R[index]
    end
  end
  if largest == 0 then
    return function() return 0 end
  end
  if R[1] > size / 4 then data.fail(1, "the table starts at R = %g; it must reach in to the centre", R[1]) end
  local final = K[last] * R[last] ^ 2
  if math.abs(final) > 0.01 * largest then
    data.fail(
      last,
      "the table ends at R = %g, where K R² = %.3g; it must go on until that has fallen off",
      R[last],
      final
    )
  end
  local before = last - 1
  while before > 2 and R[before] > 0.8 * R[last] do before = before - 1 end
  local curve, power = smooth.even_curve(noise.estimate(data)), math.log(K[before] / K[last], R[last] / R[before])
  local edge = K[last] ~= 0 and power > 2.1 and curve(R[last])
  return function(radius)
    if radius < R[last] then return (curve(radius)) end
    return edge and edge * (radius / R[last]) ^ -power or 0
  end
end

---@param K string|fun(R: number): number a function, or a table's path
---@param options? { amplitude?: number, columns?: integer[], centre?: number[] }
---@return ylem.Profile
return function(K, options)
  check.value("the argument of ylem.profile.curvature", K, check.either(check.func, check.path))
  options = check.options("ylem.profile.curvature", options, {
    amplitude = { check.number, default = 1 },
    columns = { check.list(check.integer(1, 1000), 2) },
    centre = profile.CENTRE,
  })
  local is_table = type(K) == "string"
  if options.columns and not is_table then
    check.fail "ylem.profile.curvature: columns is for a table, not a function"
  end
  local f = is_table and tabulated(K, options.columns) or K
  local curve, range = integrate(function(u)
    local R = math.exp(u)
    local value = f(R)
    return type(value) == "number" and options.amplitude * value * R * R or value
  end, is_table and 1e-9 or 1e-12)
  local result = profile.from_curve(curve, options)
  result.range = range
  return result
end
