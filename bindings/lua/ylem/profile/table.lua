-- ylem.profile.table: ζ(r) from a file of numbers.
local check = require "ylem.util.check"
local columns = require "ylem.tabulated.columns"
local noise = require "ylem.tabulated.noise"
local profile = require "ylem.profile.profile"
local smooth = require "ylem.tabulated.smooth"

local RADIUS, ZETA = { symbol = "r", headings = { "r", "radius" } }, { symbol = "ζ", headings = { "zeta", "ζ" } }

-- Errors of ∇²ζ, as fractions of its largest value.
local DOUBTFUL, MEANINGLESS = 0.01, 0.3

---Refuses a table that misses the centre, or that stops while its rows still change.
---@param data ylem.Columns
local function check_extent(data)
  local r, zeta, last = data.x, data.y, #data.x
  local size, steepest, height = 0, 0, 0
  for index = 2, last do
    local slope = (zeta[index] - zeta[index - 1]) / (r[index] - r[index - 1])
    local steepness = math.abs(slope) * (r[index] + r[index - 1]) / 2
    if steepness > steepest then
      size, steepest = r[index], steepness
    end
    height = math.max(height, math.abs(zeta[index - 1]))
  end
  if r[1] > size / 4 and steepest > 0 then
    data.fail(1, "the table starts at r = %g; it must reach in to the centre", r[1])
  end
  local change = math.abs(zeta[last] - zeta[last - 1]) - zeta.quantum(height)
  if r[last] * change / (r[last] - r[last - 1]) > 0.01 * steepest then
    local complaint = "the table ends at r = %g, where ζ = %g is still changing; it must go on until ζ is flat"
    data.fail(last, complaint, r[last], zeta[last])
  end
end

---@param curve ylem.Curve
---@param pieces ylem.Piece[]
---@return number the largest |∇²ζ|
local function largest_laplacian(curve, pieces)
  local largest = 0
  for _, piece in ipairs(pieces) do
    local _, slope, curvature = curve(piece.x)
    largest = math.max(largest, math.abs(curvature + 2 * (piece.x > 0 and slope / piece.x or curvature)))
  end
  return largest
end

---Twice the standard deviation of ∇²ζ.
---@param piece ylem.Piece
---@return number
local function error_from_digits(piece)
  return 2 * (piece.curvature_error + 2 * (piece.x > 0 and piece.slope_error / piece.x or piece.curvature_error))
end

---@param piece ylem.Piece
---@return number
local function error_from_gaps(piece) return piece.mismatch or 0 end

---@param pieces ylem.Piece[]
---@param error_of fun(piece: ylem.Piece): number
---@param largest number
---@return number fraction the worst error, over `largest`
---@return string description
local function worst_error(pieces, error_of, largest)
  local worst, radius = 0, 0
  for index = 1, #pieces - 1 do -- beyond the last, ζ is constant
    local fraction = error_of(pieces[index]) / largest
    if fraction > worst or fraction ~= fraction then
      worst, radius = fraction, pieces[index].x
    end
  end
  return worst, ("∇²ζ is uncertain by about %.0f%% of its largest value, near r = %.3g"):format(100 * worst, radius)
end

---The density is a second derivative of ζ, and needs more digits and rows than ζ itself does.
---@param path string
---@param curve ylem.Curve
---@param pieces ylem.Piece[]
---@return string? doubt
local function check_density(path, curve, pieces)
  local largest = largest_laplacian(curve, pieces)
  local digits, from_digits = worst_error(pieces, error_from_digits, largest)
  local gaps, from_gaps = worst_error(pieces, error_from_gaps, largest)
  if digits >= MEANINGLESS or digits ~= digits then
    check.fail("%s has too few digits to give the density: %s. Save r and ζ with more digits", path, from_digits)
  elseif gaps >= DOUBTFUL and gaps > digits then
    return columns.doubt(path, ("the density is in doubt: %s. Save more rows there"):format(from_gaps))
  elseif digits >= DOUBTFUL then
    return columns.doubt(path, ("the density is in doubt: %s. Save r and ζ with more digits"):format(from_digits))
  end
end

---@param path string
---@param data ylem.Columns
---@return ylem.Curve, string? doubt
local function curve_through(path, data)
  local is_flat = true
  for _, zeta in ipairs(data.y) do is_flat = is_flat and zeta == data.y[1] end
  if is_flat then
    return function() return data.y[1], 0, 0 end
  end
  local curve, pieces = smooth.even_curve(noise.estimate(data))
  return curve, check_density(path, curve, pieces)
end

---@param path string
---@param options? { columns?: integer[], amplitude?: number, centre?: number[] }
---@return ylem.Profile
return function(path, options)
  check.value("the argument of ylem.profile.table", path, check.path)
  options = check.options("ylem.profile.table", options, {
    columns = { check.list(check.integer(1, 1000), 2) },
    amplitude = { check.number, default = 1 },
    centre = profile.CENTRE,
  })
  local data = columns.read(path, { x = RADIUS, y = ZETA, fewest = smooth.FEWEST_SAMPLES, columns = options.columns })
  check_extent(data)
  local amplitude, radii, curve, doubt = options.amplitude, data.x, curve_through(path, data)
  local result = profile.from_curve(function(r)
    local zeta, slope, curvature = curve(r)
    return amplitude * zeta, amplitude * slope, amplitude * curvature
  end, options)
  result.range = { (radii[1] > 0 and radii[1] or radii[2]) / 4, radii[#radii] }
  result.doubts = { doubt }
  return result
end
