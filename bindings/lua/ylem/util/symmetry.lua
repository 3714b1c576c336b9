-- Refusing data that lack the symmetry of their grid, which would silently replace them.
local check = require "ylem.util.check"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"

local symmetry = {}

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
local function transform(matrix, rank, c)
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

---Points in no special direction, from a cell's distance to the edge's.
---@param grid ylem.Grid
---@return number[][]
local function probes(grid)
  local points, reach = {}, 0.49 * math.min(unpack(grid.length))
  for index = 1, 48 do
    local r = reach * math.min(1, grid.spacing / reach) ^ (((index - 1) / 47) ^ 2)
    local height, angle = 2 * (index * 0.7548777 % 1) - 1, 2.399963 * index
    local across = r * math.sqrt(1 - height ^ 2)
    points[index] = { across * math.cos(angle), across * math.sin(angle), r * height }
  end
  return points
end

---@param grid ylem.Grid
---@param what string
---@param rank integer
---@param evaluate fun(x: number, y: number, z: number): number[] the stored components
---@param is_on_lattice? boolean whether `evaluate` takes finite differences
function symmetry.check(grid, what, rank, evaluate, is_on_lattice)
  local worst, largest = { gap = 0 }, 0
  for _, matrix in ipairs(is_on_lattice and ON_LATTICE[grid.symmetry] or EXACT[grid.symmetry] or {}) do
    for _, point in ipairs(probes(grid)) do
      local image = matrix == IDENTITY and { point[1], 0, 0 } or transform(matrix, 1, point)
      local found = evaluate(unpack(image))
      for place, expected in ipairs(transform(matrix, rank, evaluate(unpack(point)))) do
        local gap = math.abs(found[place] - expected)
        largest = math.max(largest, math.abs(expected))
        if gap > worst.gap then worst = { gap = gap, point = point, image = image } end
      end
    end
  end
  if worst.gap <= 1e-6 * largest + (is_on_lattice and 1e-7 or 1e-12) then return end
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
