-- ylem.profile.table: ζ(r) from a file of numbers.
local check = require "ylem.util.check"
local columns = require "ylem.tabulated.rows"
local profile = require "ylem.profile.profile"

local STENCIL = 7

---@alias ylem.Knot { r: number, zeta: number, line: integer, quantum: number, slope?: number, curvature?: number }

---Which columns hold r and ζ: those asked for, those so named in the header, or the only two.
---@param data ylem.Columns
---@param asked? integer[]
---@return integer, integer
local function choose_columns(data, asked)
  local first, found = data.rows[1], {}
  for index, cell in ipairs(data.header and #data.header == #first and data.header or {}) do
    local word = cell.text:lower():match "^[^%s(%[]*"
    if word == "r" or word == "radius" then found[1] = index end
    if word == "zeta" or word == "ζ" then found[2] = index end
  end
  local chosen = asked or found[1] and found[2] and found or #first == 2 and { 1, 2 }
  if not chosen then
    data.fail(
      first.line,
      "there are %d columns. Say which are r and ζ, as in { columns = { 1, 2 } }; "
        .. "or, if the commas are decimal ones, put semicolons between the columns",
      #first
    )
  elseif math.max(chosen[1], chosen[2]) > #first then
    data.fail(first.line, "there are only %d columns", #first)
  end
  return chosen[1], chosen[2]
end

---@param data ylem.Columns
---@param asked? integer[]
---@return ylem.Knot[] in order of r
local function read_knots(data, asked)
  local r_column, zeta_column = choose_columns(data, asked)
  local rows, knots = data.rows, {}
  for _, row in ipairs(rows) do
    columns.require_number(data, row, row[r_column])
    columns.require_number(data, row, row[zeta_column])
  end
  local is_falling = rows[2][r_column].value < rows[1][r_column].value
  for index, row in ipairs(rows) do
    local r, before = row[r_column].value, rows[index - 1]
    if r < 0 then data.fail(row.line, "r = %g is negative", r) end
    if before and (r == before[r_column].value or (r < before[r_column].value) ~= is_falling) then
      data.fail(row.line, "r = %g follows %g, but r must rise or fall all the way", r, before[r_column].value)
    end
    knots[is_falling and #rows + 1 - index or index] =
      { r = r, zeta = row[zeta_column].value, line = row.line, quantum = row[zeta_column].quantum }
  end
  return knots
end

---The radius where r ζ′ is steepest, and that steepness; and how finely ζ was written down.
---@param knots ylem.Knot[]
---@return number, number, number
local function survey(knots)
  local size, steepest, height, quantum = 0, 0, 0, math.huge
  for index = 2, #knots do
    local inner, outer = knots[index - 1], knots[index]
    local steepness = math.abs(outer.zeta - inner.zeta) * (outer.r + inner.r) / 2 / (outer.r - inner.r)
    if steepness > steepest then
      size, steepest = outer.r, steepness
    end
    height = math.max(height, math.abs(inner.zeta))
  end
  for _, knot in ipairs(knots) do
    if math.abs(knot.zeta) >= height / 2 then quantum = math.min(quantum, knot.quantum) end
  end
  return size, steepest, math.max(quantum, 1e-16 * height)
end

---Rounding in ζ grows as 1/Δr² in the Laplacian, so rows that are closer than `gap` are stepped over.
---@param knots ylem.Knot[]
---@param gap number
---@return ylem.Knot[]
local function thinned(knots, gap)
  local kept = {}
  for _, knot in ipairs(knots) do
    local before = kept[#kept]
    if knot.r == 0 or knot.r - (before and before.r or -knot.r) >= gap then kept[#kept + 1] = knot end
  end
  return kept
end

---Gives each knot the derivatives of the polynomial through it and its neighbours. ζ is even in r.
---@param knots ylem.Knot[]
local function add_derivatives(knots)
  local function neighbour(index)
    if index >= 1 then return knots[index].r, knots[index].zeta end
    local image = knots[(knots[1].r == 0 and 2 or 1) - index]
    return -image.r, image.zeta
  end
  for index, knot in ipairs(knots) do
    local first, r, divided = math.min(index - 3, #knots - STENCIL + 1), {}, {}
    for n = 1, STENCIL do r[n], divided[n] = neighbour(first + n - 1) end
    for order = 1, STENCIL - 1 do
      for n = STENCIL, order + 1, -1 do divided[n] = (divided[n] - divided[n - 1]) / (r[n] - r[n - order]) end
    end
    local value, slope, curvature = 0, 0, 0
    for n = STENCIL, 1, -1 do
      local gap = knot.r - r[n]
      value, slope, curvature = value * gap + divided[n], slope * gap + value, curvature * gap + 2 * slope
    end
    knot.slope, knot.curvature = knot.r > 0 and slope or 0, curvature
  end
end

---The quintic with the value, slope and curvature of two knots.
---@param a ylem.Knot
---@param b ylem.Knot
---@param r number
---@return number, number, number
local function quintic(a, b, r)
  local h = b.r - a.r
  local s, c1, c2 = (r - a.r) / h, a.slope * h, a.curvature * h * h / 2
  local d0, d1, d2 = b.zeta - a.zeta - c1 - c2, b.slope * h - c1 - 2 * c2, b.curvature * h * h - 2 * c2
  local c3, c4, c5 = 10 * d0 - 4 * d1 + d2 / 2, -15 * d0 + 7 * d1 - d2, 6 * d0 - 3 * d1 + d2 / 2
  return a.zeta + s * (c1 + s * (c2 + s * (c3 + s * (c4 + s * c5)))),
    (c1 + s * (2 * c2 + s * (3 * c3 + s * (4 * c4 + s * 5 * c5)))) / h,
    (2 * c2 + s * (6 * c3 + s * (12 * c4 + s * 20 * c5))) / (h * h)
end

---@param knots ylem.Knot[]
---@return ylem.Curve
local function interpolant(knots)
  add_derivatives(knots)
  local first, last = knots[1], knots[#knots]
  knots[0] = { r = -first.r, zeta = first.zeta, slope = -first.slope, curvature = first.curvature }
  return function(r)
    if r >= last.r then return last.zeta, 0, 0 end
    local low, high = 0, #knots
    while high - low > 1 do
      local middle = math.floor((low + high) / 2)
      if knots[middle].r <= r then
        low = middle
      else
        high = middle
      end
    end
    return quintic(knots[low], knots[high], r)
  end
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
  local data = columns.read(path)
  if #data.rows < STENCIL then
    check.fail("%s has %d rows of numbers; a profile needs at least %d", path, #data.rows, STENCIL)
  end
  local knots = read_knots(data, options.columns)
  local size, steepest, quantum = survey(knots)
  local first, before_last, last = knots[1], knots[#knots - 1], knots[#knots]
  if first.r > size / 4 and steepest > 0 then
    data.fail(first.line, "the table starts at r = %g; it must reach in to the centre", first.r)
  end
  if
    last.r * math.max(0, math.abs(last.zeta - before_last.zeta) - quantum) / (last.r - before_last.r)
    > 0.01 * steepest
  then
    data.fail(
      last.line,
      "the table ends at r = %g, where ζ = %g is still changing; it must go on until ζ is flat",
      last.r,
      last.zeta
    )
  end
  local kept = thinned(knots, steepest > 0 and size * math.min(0.15, (quantum / steepest) ^ (1 / 4)) or 0)
  for _, knot in ipairs(knots) do knot.zeta = options.amplitude * knot.zeta end
  return profile.from_curve(interpolant(#kept >= STENCIL and kept or knots), options)
end
