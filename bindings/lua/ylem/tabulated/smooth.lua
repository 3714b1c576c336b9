-- An even curve with two continuous derivatives through samples that have errors. Polynomials are fitted by least
-- squares, each over the widest window in which it follows the samples to within their errors, and each is blended
-- into the next. Where the samples are too sparse for that, the polynomials go through them.
local polynomial = require "ylem.tabulated.polynomial"

local smooth = { FEWEST_SAMPLES = 7 }

local DEGREE, FEWEST_FITTED, MOST_FITTED = 14, 19, 3000
local NEIGHBOURS = 4 -- on each side, of a polynomial that goes through the samples
local GROWTH, SHRINKAGE = 1.5, 0.87 -- of the window: from one piece to the next, and after a poor fit

---@class ylem.Piece
---@field x number its middle
---@field width number from there to the edge of its window
---@field reach number how far from its middle it is trusted, beyond the nearest samples
---@field powers number[] its coefficients in (x − middle)/width
---@field slope_error number the standard deviation of its slope at its middle
---@field curvature_error number
---@field mismatch? number how far its curvature is from the next piece's, halfway there, if samples are sparse

---@class ylem.Mirrored: ylem.Samples
---@field run integer[] the length of the run of equal values that each is in

---The samples with their mirror images at −x.
---@param samples ylem.Samples
---@return ylem.Mirrored
local function mirrored(samples)
  local count, run, first = #samples.x, {}, 1
  for last = 1, count do
    if samples.y[last + 1] ~= samples.y[last] then
      for index = first, last do run[index] = last - first + 1 end
      first = last + 1
    end
  end
  local both = { x = {}, y = {}, sigma = {}, run = {} }
  local function add(index, sign)
    local at = #both.x + 1
    both.x[at], both.y[at] = sign * samples.x[index], samples.y[index]
    both.sigma[at], both.run[at] = samples.sigma[index], run[index]
  end
  for index = count, samples.x[1] == 0 and 2 or 1, -1 do add(index, -1) end
  for index = 1, count do add(index, 1) end
  return both
end

---@param values number[] rising
---@param bound number
---@return integer the last that does not exceed the bound, or 0
local function last_up_to(values, bound)
  local low, high = 0, #values + 1
  while high - low > 1 do
    local middle = math.floor((low + high) / 2)
    if values[middle] <= bound then
      low = middle
    else
      high = middle
    end
  end
  return low
end

---@param terms ylem.Term[]
---@param middle number
---@param width number
---@param reach number
---@return ylem.Piece
local function new_piece(terms, middle, width, reach)
  local powers, variances = polynomial.sum(terms)
  for n = 2, middle == 0 and #powers or 0, 2 do powers[n] = 0 end
  local sharing = middle < width and 2 - middle / width or 1 -- mirror images bring nothing new
  return {
    x = middle,
    width = width,
    reach = reach,
    powers = powers,
    slope_error = math.sqrt(sharing * variances[2]) / width,
    curvature_error = 2 * math.sqrt(sharing * variances[3]) / width ^ 2,
  }
end

---The polynomial through the samples from `first` to `last`.
---@param samples ylem.Mirrored
---@param middle number
---@param width number
---@param first integer
---@param last integer
---@return ylem.Piece
local function interpolated(samples, middle, width, first, last)
  local t, values, weights, weight = {}, {}, {}, samples.sigma[math.floor((first + last) / 2)] ^ -2
  for index = first, last do
    t[#t + 1], values[#t + 1], weights[#t + 1] = (samples.x[index] - middle) / width, samples.y[index], weight
  end
  return new_piece(polynomial.fit(t, values, weights, last - first), middle, width, 0)
end

---@param term ylem.Term
---@return number its size in standard deviations, squared
local function significance(term) return term.amount ^ 2 / term.variance end

---Whether a piece misses no sample of its window by more than the errors explain.
---@param piece ylem.Piece
---@param samples ylem.Mirrored
---@param first integer
---@param last integer
---@return boolean
local function follows(piece, samples, first, last)
  local squares = 0
  for index = first, last do
    local value = polynomial.at(piece.powers, (samples.x[index] - piece.x) / piece.width)
    local square = ((value - samples.y[index]) / samples.sigma[index]) ^ 2
    if square > 25 then return false end
    squares = squares + square
  end
  return squares < 3 * (last - first + 1 - DEGREE)
end

---The polynomial of least squares, if it follows the samples and its two highest terms are lost in their errors.
---@param samples ylem.Mirrored
---@param middle number
---@param width number
---@param first integer
---@param last integer
---@return ylem.Piece?
local function fitted(samples, middle, width, first, last)
  local t, values, weights, stride = {}, {}, {}, math.ceil((last - first + 1) / MOST_FITTED)
  for index = first + math.floor((last - first) % stride / 2), last, stride do
    local i = #t + 1
    t[i], values[i] = (samples.x[index] - middle) / width, samples.y[index]
    -- A run of equal values shares one rounding error, and counts once.
    weights[i] = 1 / (samples.sigma[index] ^ 2 * math.max(1, samples.run[index] / stride))
  end
  local terms = polynomial.fit(t, values, weights, DEGREE)
  if significance(terms[DEGREE]) + significance(terms[DEGREE + 1]) > 9 then return nil end
  -- At least two terms are kept beyond the last that stands out from the noise.
  local needed = #terms
  while needed > 3 and significance(terms[needed]) < 4 do needed = needed - 1 end
  for count = math.min(needed + 2, #terms), #terms do
    local piece = new_piece({ unpack(terms, 1, count) }, middle, width, width / 2)
    if follows(piece, samples, first, last) then return piece end
  end
end

---The piece about `middle` with the widest window, up to `width`.
---@param samples ylem.Mirrored
---@param middle number
---@param width number
---@return ylem.Piece
local function piece_at(samples, middle, width)
  local x = samples.x
  local function first_from(bound) return #x + 1 - last_up_to(x, -bound) end -- the samples are symmetric
  local below = last_up_to(x, middle)
  local outer = math.min(below + NEIGHBOURS + (x[below] < middle and 1 or 0), #x)
  local inner = middle == 0 and #x + 1 - outer or math.min(below - NEIGHBOURS, outer + 1 - smooth.FEWEST_SAMPLES)
  local narrowest = math.max(x[outer] - middle, middle - x[inner])
  local through = interpolated(samples, middle, narrowest, inner, outer)
  width = math.max(width, 3 * narrowest)
  while width >= narrowest do
    local first, last = first_from(middle - width), last_up_to(x, middle + width)
    if last - first + 1 < FEWEST_FITTED then break end
    local piece = fitted(samples, middle, width, first, last)
    -- A lopsided window can magnify the errors more than no smoothing at all.
    if piece and piece.curvature_error < through.curvature_error then return piece end
    width = SHRINKAGE * width
  end
  return through
end

---The next piece outwards: at the next sample, or as far on as both pieces reach.
---@param samples ylem.Mirrored
---@param before ylem.Piece
---@return ylem.Piece
local function piece_after(samples, before)
  local x, step = samples.x, 0.75 * before.reach
  local nearest, remaining = last_up_to(x, before.x) + 1, x[#x] - before.x
  while true do
    -- No short step is left for the end, as blending over it would magnify the noise.
    local stop = remaining <= step and x[#x] or before.x + math.min(step, remaining / 2)
    local index = math.max(nearest, last_up_to(x, stop))
    local piece = piece_at(samples, x[index], math.min(GROWTH * before.width, 2 * x[#x]))
    if index == nearest or piece.x - before.x <= piece.reach then return piece end
    step = (piece.x - before.x) / 2
  end
end

---@param piece ylem.Piece
---@param x number
---@return number, number, number
local function evaluate(piece, x)
  local value, slope, curvature = polynomial.at(piece.powers, (x - piece.x) / piece.width)
  return value, slope / piece.width, curvature / piece.width ^ 2
end

---Passes from one piece to the next, with a share whose first two derivatives vanish at both ends.
---@param inner ylem.Piece
---@param outer ylem.Piece
---@param x number
---@return number, number, number
local function blend(inner, outer, x)
  local h = outer.x - inner.x
  local s = (x - inner.x) / h
  local share, rate = s ^ 3 * (10 - 15 * s + 6 * s * s), 30 * (s * (1 - s)) ^ 2 / h
  local bend = 60 * s * (1 - s) * (1 - 2 * s) / h ^ 2
  local value, slope, curvature = evaluate(inner, x)
  local d0, d1, d2 = evaluate(outer, x)
  d0, d1, d2 = d0 - value, d1 - slope, d2 - curvature
  return value + share * d0, slope + share * d1 + rate * d0, curvature + share * d2 + 2 * rate * d1 + bend * d0
end

---How far two pieces differ in curvature, halfway between them. The last is judged by the constant beyond it.
---@param inner ylem.Piece
---@param outer ylem.Piece
---@param is_last boolean
---@return number
local function mismatch(inner, outer, is_last)
  local halfway = (inner.x + outer.x) / 2
  local curvature = select(3, evaluate(inner, halfway))
  return math.abs(curvature - (is_last and 0 or select(3, evaluate(outer, halfway))))
end

---@param samples ylem.Samples at x ≥ 0
---@return ylem.Curve curve constant beyond the last sample
---@return ylem.Piece[] pieces
function smooth.even_curve(samples)
  local both, edge = mirrored(samples), samples.x[#samples.x]
  local pieces, middles = { piece_at(both, 0, edge) }, { 0 }
  while middles[#middles] < edge do
    local inner = pieces[#pieces]
    local outer = piece_after(both, inner)
    if inner.reach == 0 then inner.mismatch = mismatch(inner, outer, outer.x == edge) end
    pieces[#pieces + 1], middles[#middles + 1] = outer, outer.x
  end
  local last = pieces[#pieces]
  -- A slope that the errors explain is none, and the curve then joins the constant smoothly.
  if math.abs(last.powers[2]) / last.width < 3 * last.slope_error then last.powers = { last.powers[1] } end
  return function(x)
    if x >= edge then return last.powers[1], 0, 0 end
    local index = math.max(1, last_up_to(middles, x))
    return blend(pieces[index], pieces[index + 1], x)
  end, pieces
end

return smooth
