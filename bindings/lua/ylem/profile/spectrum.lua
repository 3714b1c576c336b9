-- A power spectrum, from a function or a table, cut into bands on each of which it is smooth.
local check = require "ylem.util.check"
local columns = require "ylem.tabulated.columns"
local panels = require "ylem.profile.panels"
local text = require "ylem.util.text"

local spectrum = {}

local WAVENUMBER = { symbol = "k", headings = { "k", "wavenumber" } }
local POWER = { symbol = "P", headings = { "p", "power", "spectrum" } }

local REACH, SAMPLES = 120, 8000 -- of a survey: in ln k either side of 0, and their number
local NEGLIGIBLE = 1e-12 -- of the largest P, and of the largest k² P

---A table's P(k): a power law between each two rows, or a straight line if one of them is 0.
---@param path string
---@param chosen? integer[] its columns
---@return fun(k: number): number, number k_min, number k_max
function spectrum.read(path, chosen)
  local data, rows = columns.read(path, { x = WAVENUMBER, y = POWER, fewest = 3, columns = chosen }), {}
  for index, k in ipairs(data.x) do
    if data.y[index] < 0 then data.fail(index, "P = %g is negative", data.y[index]) end
    rows[#rows + 1] = k > 0 and { k = k, P = data.y[index], k_next = data.x[index + 1], P_next = data.y[index + 1] }
      or nil
  end
  local k_max = table.remove(rows).k
  local function power(k)
    local row = panels.find(rows, "k", k)
    if row.P == 0 or row.P_next == 0 then
      return math.max(0, row.P + (row.P_next - row.P) * (k - row.k) / (row.k_next - row.k))
    end
    return row.P * (row.P_next / row.P) ^ math.log(k / row.k, row.k_next / row.k)
  end
  return power, rows[1].k, k_max
end

---@param power fun(k: number): any
---@return fun(k: number): number
function spectrum.guarded(power)
  return function(k)
    local value = power(k)
    if check.is_finite(value) and value >= 0 then return value end
    check.fail("the spectrum must be a number ≥ 0, but is %s at k = %.4g", text.value(value), k)
  end
end

---@class ylem.Survey samples of a spectrum, evenly spaced in u = ln k
---@field u number[]
---@field share number[] of the largest P, plus that of the largest k² P
---@field first integer the first sample that is not negligible
---@field last integer
---@field weight fun(u: number): number the share, over P

---Samples that fail or overflow are left out, as many formulas do so far from their own scale.
---@param power fun(k: number): any
---@param low number
---@param high number
---@return ylem.Survey
local function survey(power, low, high)
  local us, shares, most, most_bent = {}, {}, 0, 0
  for index = 0, SAMPLES do
    local u = low + (high - low) * index / SAMPLES
    local is_done, value = pcall(power, math.exp(u))
    if is_done and check.is_finite(value) then
      us[#us + 1], shares[#us + 1] = u, math.abs(value)
      most, most_bent = math.max(most, math.abs(value)), math.max(most_bent, math.abs(value) * math.exp(2 * u))
    end
  end
  if most == 0 then
    spectrum.guarded(power)(math.exp((low + high) / 2))
    check.fail "the spectrum is zero wherever it was tried; if it is very narrow, give k_min and k_max"
  end
  local found = { u = us, share = shares, weight = function(u) return 1 / most + math.exp(2 * u) / most_bent end }
  for index, u in ipairs(us) do
    shares[index] = shares[index] * found.weight(u)
    if shares[index] > NEGLIGIBLE then
      found.first, found.last = found.first or index, index
    end
  end
  return found
end

---@param found ylem.Survey
---@return number, number the u of the samples just outside those that matter
local function span(found) return found.u[math.max(found.first - 1, 1)], found.u[math.min(found.last + 1, #found.u)] end

---Edges at most 1/2 apart, and close about each summit, so that no narrow line is missed.
---@param found ylem.Survey
---@return number[]
local function first_edges(found)
  local low, high = span(found)
  local count, edges, share = math.max(4, math.ceil(2 * (high - low))), {}, found.share
  for index = 0, count do edges[index + 1] = low + (high - low) * index / count end
  for index = found.first + 1, found.last - 1 do
    if share[index] > 1.01 * math.max(share[index - 1], share[index + 1]) + NEGLIGIBLE then
      edges[#edges + 1], edges[#edges + 2] = found.u[index - 1], found.u[index + 1]
    end
  end
  table.sort(edges)
  return edges
end

---@param power fun(k: number): any
---@param limits { k_min?: number, k_max?: number }
---@param tolerance number of its integrals, relative to their size
---@return ylem.Panel[] bands in ln k
function spectrum.bands(power, limits, tolerance)
  local low, high = math.log(limits.k_min or math.exp(-REACH)), math.log(limits.k_max or math.exp(REACH))
  if low >= high then check.fail("the spectrum has no k between %g and %g", math.exp(low), math.exp(high)) end
  local found, guarded = survey(power, low, high), spectrum.guarded(power)
  if found.first == 1 and not limits.k_min then
    check.fail("∫ P d ln k diverges: the spectrum has not fallen off at k = %.3g. Give k_min", math.exp(found.u[1]))
  elseif found.last == #found.u and not limits.k_max then
    local k = math.exp(found.u[found.last])
    check.fail("∫ k² P d ln k, which sets the central density, diverges: it still grows at k = %.3g. Give k_max", k)
  end
  found = survey(power, span(found))
  low, high = span(found)
  local function share(u) return guarded(math.exp(u)) * found.weight(u) end
  local bands, place = panels.fit(share, first_edges(found), tolerance * math.min(1, high - low))
  return bands or check.fail("the spectrum is too rough near k = %.4g", math.exp(place))
end

return spectrum
