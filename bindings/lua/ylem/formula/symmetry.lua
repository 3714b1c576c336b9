-- Refusing data that lack the symmetry of their grid, which would silently replace them.
local check = require "ylem.util.check"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"

local symmetry = { TOLERANCE = 1e-6 } -- relative

local C, S = math.cos(1), math.sin(1)
local IDENTITY = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } }
local ABOUT_Z = { { C, -S, 0 }, { S, C, 0 }, { 0, 0, 1 } }
local ABOUT_X = { { 1, 0, 0 }, { 0, C, -S }, { 0, S, C } }
local QUARTER_ABOUT_Z = { { 0, -1, 0 }, { 1, 0, 0 }, { 0, 0, 1 } }
local QUARTER_ABOUT_X = { { 1, 0, 0 }, { 0, 0, -1 }, { 0, 1, 0 } }
local MIRRORS = {
  { { -1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } },
  { { 1, 0, 0 }, { 0, -1, 0 }, { 0, 0, 1 } },
  { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, -1 } },
}

-- The transformations that must leave data unchanged. Finite differences respect only quarter turns.
local EXACT = { octant = MIRRORS, axial = { ABOUT_Z }, spherical = { ABOUT_Z, ABOUT_X }, planar = { IDENTITY } }
local ON_LATTICE = { axial = { QUARTER_ABOUT_Z }, spherical = { QUARTER_ABOUT_Z, QUARTER_ABOUT_X } }

---@param matrix number[][]
---@param rank integer
---@param c number[] stored components
---@return number[]
function symmetry.transform(matrix, rank, c)
  local result, sum = {}, tensor.sum
  for place, indices in ipairs(tensor.INDICES[rank]) do
    local row, other = matrix[indices[1]], matrix[indices[2]]
    result[place] = rank == 0 and c[1]
      or sum(function(k)
        return row[k] * (rank == 1 and c[k] or sum(function(l) return other[l] * c[tensor.SLOT[k][l]] end))
      end)
  end
  return result
end

---@param grid ylem.Grid
---@return number[][][] the matrices that must leave data unchanged
function symmetry.transformations(grid) return EXACT[grid.symmetry] or {} end

---Where a transformation takes a point. The identity stands for a planar grid's slide along y and z.
---@param matrix number[][]
---@param point number[]
---@return number[]
function symmetry.image(matrix, point)
  return matrix == IDENTITY and { point[1], 0, 0 } or symmetry.transform(matrix, 1, point)
end

local PROBES = 48

---One of a series of points in no special direction, from the edge's distance to a cell's. Those of the first
---round lie in the largest ball that the box holds, and later ones stretch to its longer sides.
---@param grid ylem.Grid
---@param index integer
---@return number[]
function symmetry.probe(grid, index)
  local shortest = math.min(unpack(grid.length))
  local reach = 0.49 * shortest
  local r = reach * math.min(1, grid.spacing / reach) ^ (((index - 1) % PROBES / (PROBES - 1)) ^ 2)
  local height, angle = 2 * (index * 0.7548777 % 1) - 1, 2.399963 * index
  local across = r * math.sqrt(1 - height ^ 2)
  local point = { across * math.cos(angle), across * math.sin(angle), r * height }
  for axis = 1, index > PROBES and 3 or 0 do point[axis] = point[axis] * grid.length[axis] / shortest end
  return point
end

---The rounding in data, which shows in how they change over a step too short to change them otherwise.
---@param grid ylem.Grid
---@param evaluate fun(x: number, y: number, z: number): number[]
---@return number
local function noise(grid, evaluate)
  local largest, nudge = 0, 1 + 1e-12
  for index = 1, PROBES do
    local x, y, z = unpack(symmetry.probe(grid, index))
    local nudged = evaluate(x * nudge, y * nudge, z * nudge)
    for place, value in ipairs(evaluate(x, y, z)) do
      local change = math.abs(nudged[place] - value)
      if check.is_finite(change) then largest = math.max(largest, change) end
    end
  end
  return largest
end

---Values that are not finite are passed over: they are refused, by name, where they are stored.
---@param grid ylem.Grid
---@param what string
---@param rank integer
---@param evaluate fun(x: number, y: number, z: number): number[] the stored components
---@param is_on_lattice? boolean whether `evaluate` takes finite differences
function symmetry.check(grid, what, rank, evaluate, is_on_lattice)
  local worst, largest = { gap = 0 }, 0
  for _, matrix in ipairs(is_on_lattice and ON_LATTICE[grid.symmetry] or symmetry.transformations(grid)) do
    for index = 1, PROBES do
      local point = symmetry.probe(grid, index)
      local image = symmetry.image(matrix, point)
      local found = evaluate(unpack(image))
      for place, expected in ipairs(symmetry.transform(matrix, rank, evaluate(unpack(point)))) do
        local gap = math.abs(found[place] - expected)
        if check.is_finite(gap) then
          largest = math.max(largest, math.abs(expected))
          if gap > worst.gap then worst = { gap = gap, point = point, image = image } end
        end
      end
    end
  end
  if worst.gap <= symmetry.TOLERANCE * largest or worst.gap <= 10 * noise(grid, evaluate) then return end
  check.fail(
    '%s does not have the grid\'s symmetry = "%s": it differs by %.3g between %s and %s. Use symmetry = "none"',
    what,
    grid.symmetry,
    worst.gap,
    text.point(worst.point),
    text.point(worst.image)
  )
end

return symmetry
