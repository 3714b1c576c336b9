-- Finding the size of a radial shape, and its r_m, in whatever unit it is written.
local radius = {}

local OCTAVES = 140 -- either side of 1: as far as the sixth power of a length stays finite
local ROUNDING = 1e-13 -- a relative change in ζ that means nothing

---f(r), or nil where it fails or overflows, as many formulas do far from their own scale.
---@param f fun(r: number): any
---@param r number
---@return number?
local function attempt(f, r)
  local is_done, value = pcall(f, r)
  return is_done and type(value) == "number" and value - value == 0 and value or nil
end

---Whether f changes gradually from r to 2r. Where a formula has lost its digits, it jumps.
---@param f fun(r: number): any
---@param r number
---@param change number
---@return boolean
local function is_gradual(f, r, change)
  local width, largest = r, 0
  for _ = 1, 4 do
    local start, before = r, attempt(f, r)
    width, largest = width / 16, 0
    for index = 1, 16 do
      local value = attempt(f, start + index * width)
      if not (value and before) then return false end
      if math.abs(value - before) > largest then
        r, largest = start + (index - 1) * width, math.abs(value - before)
      end
      before = value
    end
  end
  return largest < change / 100
end

---The innermost radius at which f changes appreciably, to a factor of two; nil if f is flat.
---@param f fun(r: number): any
---@return number? size, number change the most that f changes in an octave
function radius.size(f)
  local octaves, inner = {}, nil
  for power = -OCTAVES, OCTAVES do
    local outer = attempt(f, 2 ^ power)
    if inner and outer and math.abs(outer - inner) > ROUNDING * math.abs(outer) then
      octaves[#octaves + 1] = { r = 2 ^ (power - 1), change = math.abs(outer - inner) }
    end
    inner = outer
  end
  table.sort(octaves, function(a, b) return a.change > b.change end)
  local size, most = nil, nil
  for _, octave in ipairs(octaves) do
    if most and octave.change < most / 10 then break end
    if octave.r < (size or math.huge) and is_gradual(f, octave.r, octave.change) then
      size, most = octave.r, most or octave.change
    end
  end
  if not size and octaves[1] then return octaves[1].r, octaves[1].change end
  return size, most or 0
end

---@alias ylem.Sample { r: number, zeta: number, fall: number } `fall` is how far ζ drops by the next one

---@param f fun(r: number): any
---@param range number[]
---@param ratio number
---@return ylem.Sample[]
local function sample(f, range, ratio)
  local samples = {}
  for index = 0, math.ceil(math.log(range[2] / range[1]) / math.log(ratio)) do
    local r = math.min(range[1] * ratio ^ index, range[2])
    local zeta, before = attempt(f, r), samples[#samples]
    if before and not zeta then break end
    if before then before.fall = before.zeta - zeta end
    samples[#samples + 1] = zeta and { r = r, zeta = zeta, fall = 0 } or nil
  end
  return samples
end

---The steepest part of the innermost over-density. That begins where ζ reaches half of its greatest
---height, and ends at the first trough below half of its own. Rings beyond that are not part of it.
---@param samples ylem.Sample[]
---@param height number of ζ above its last value
---@return ylem.Sample?
local function wall_of_peak(samples, height)
  local far, top, wall = samples[#samples].zeta, nil, nil
  for _, here in ipairs(samples) do
    local level = here.zeta - far
    if level >= (top or height / 2) then top = level end
    if wall and here.fall < 0 and level < top / 2 then break end
    if top and here.fall > (wall and wall.fall or 0) then wall = here end
  end
  return wall
end

---The steepest wall that lies wholly within `reach`, and before the first trough.
---@param samples ylem.Sample[]
---@param reach number
---@return ylem.Sample?
local function wall_within(samples, reach)
  local wall
  for index = 2, #samples - 2 do
    local here = samples[index]
    if here.r > reach or (wall and here.fall < 0) then break end
    local least = wall and wall.fall or ROUNDING * math.abs(here.zeta)
    if here.fall > math.max(least, samples[index - 1].fall, samples[index + 1].fall) then wall = here end
  end
  return wall
end

---Roughly where −r ζ′ peaks on the wall of the over-density; or, for a void, where r ζ′ does. Nil if ζ is flat.
---@param f fun(r: number): any ζ
---@param range number[]
---@param ratio number between the radii that are tried
---@param reach? number the distance to a higher peak, whose wall is not this one's
---@return number?
function radius.rough(f, range, ratio, reach)
  local samples = sample(f, range, ratio)
  if #samples == 0 then return nil end
  local steepest, far, height = samples[1], samples[#samples].zeta, 0
  for _, here in ipairs(samples) do
    if math.abs(here.fall) > math.abs(steepest.fall) then steepest = here end
    height = math.max(height, here.zeta - far)
  end
  if math.abs(steepest.fall) <= ROUNDING * math.abs(steepest.zeta) then return nil end
  local is_void = not reach and steepest.fall < 0 and far - samples[1].zeta > height
  local wall = reach and wall_within(samples, reach) or not is_void and wall_of_peak(samples, height) or steepest
  return wall.r * math.sqrt(ratio)
end

---The extremum of r ζ′ within a factor `ratio` of `rough`, to full precision, by the Illinois method.
---@param curve ylem.Curve
---@param rough number
---@param ratio number
---@return number
function radius.refined(curve, rough, ratio)
  local function bend(r)
    local _, slope, curvature = curve(r)
    return slope + r * curvature
  end
  local a, b = rough / ratio, rough * ratio
  local at_a, at_b = bend(a), bend(b)
  if (at_a > 0) == (at_b > 0) then return rough end
  for _ = 1, 60 do
    local r = b - (b - a) * (at_b / (at_b - at_a))
    local at_r = bend(r)
    if (at_r > 0) == (at_b > 0) then
      at_a = at_a / 2
    else
      a, at_a = b, at_b
    end
    b, at_b = r, at_r
    if at_r == 0 or math.abs(b - a) < 1e-12 * b then break end
  end
  return b
end

---The radii between which a shape of this size may have its r_m.
---@param size number from radius.size
---@return number[]
function radius.range_about(size) return { size / 64, size * 4096 } end

return radius
