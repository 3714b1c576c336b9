-- ylem.grid: the cells that a simulation is made of.
local boxes = require "ylem.grid.boxes"
local check = require "ylem.util.check"
local core = require "ylem.core"
local sorted = require "ylem.util.sorted"

local setup = {}

---@class ylem.Grid
---@field n integer[] cells across the whole box
---@field length number[]
---@field symmetry "none"|"octant"|"axial"|"spherical"|"planar"
---@field stretch number
---@field refine ylem.Request[]
---@field extents ylem.Extent[] the boxes that those come to
---@field cells integer how many are stored, on all levels
---@field spacing number the root's smallest, which is at the centre
---@field axes { centres: number[], faces: number[], cells: integer, skipped: integer }[] the root's cells in the box
local Grid
Grid, setup.grid_kind = check.class "a grid from ylem.grid { ... }"

-- For each symmetry, the axis whose n and length each axis must repeat.
local FOLLOWS =
  { none = { 1, 2, 3 }, octant = { 1, 2, 3 }, axial = { 1, 1, 3 }, spherical = { 1, 1, 1 }, planar = { 1, 1, 1 } }

---@param name string
---@param given number|number[]
---@param symmetry string
---@return number[]
local function per_axis(name, given, symmetry)
  if type(given) == "number" then return { given, given, given } end
  for axis, leader in ipairs(FOLLOWS[symmetry]) do
    if given[axis] ~= given[leader] then
      check.fail(
        'ylem.grid: symmetry = "%s" needs the same %s along %s and %s',
        symmetry,
        name,
        ("xyz"):sub(leader, leader),
        ("xyz"):sub(axis, axis)
      )
    end
  end
  return { unpack(given) }
end

---The stored axis whose cells an axis repeats.
---@param axis integer
---@return integer
function Grid:leader(axis) return FOLLOWS[self.symmetry][axis] end

---Whether the grid has cells along an axis, rather than a symmetry.
---@param axis integer
---@return boolean
function Grid:stores(axis) return self:leader(axis) == axis end

---Whether the box repeats. If not, its outer edge is open.
---@return boolean
function Grid:is_periodic() return self.symmetry ~= "axial" and self.symmetry ~= "spherical" end

---The nearest periodic image of a displacement.
---@param x number
---@param y number
---@param z number
---@return number, number, number
function Grid:wrap(x, y, z)
  if not self:is_periodic() then return x, y, z end
  local length, floor = self.length, math.floor
  return x - length[1] * floor(x / length[1] + 0.5),
    y - length[2] * floor(y / length[2] + 0.5),
    z - length[3] * floor(z / length[3] + 0.5)
end

---The shortest way from one point to another.
---@param from number[]
---@param to number[]
---@return number distance, number[] displacement
function Grid:separation(from, to)
  local x, y, z = self:wrap(to[1] - from[1], to[2] - from[2], to[3] - from[3])
  return math.sqrt(x * x + y * y + z * z), { x, y, z }
end

---A coordinate, counted in the root's cells from the origin. It goes on past the box's edge.
---@param axis integer
---@param x number
---@return number
function Grid:in_cells(axis, x)
  local faces, length = self.axes[self:leader(axis)].faces, self.length[axis]
  local laps = self:is_periodic() and math.floor(x / length + 0.5) or 0
  local low, share = sorted.locate(faces, math.abs(x - laps * length))
  local count = low - 1 + share - (faces[1] < 0 and self.n[axis] / 2 or 0)
  return laps * self.n[axis] + (x < laps * length and -count or count)
end

---The finest level that has a box around the whole of a ball.
---@param centre number[]
---@param radius number
---@return integer
function Grid:level_at(centre, radius)
  local level = 0
  for _, extent in ipairs(self.extents) do
    if math.min(unpack(boxes.depths(self, extent, centre))) >= radius then level = extent.level end
  end
  return level
end

---@param grid ylem.Grid
---@param centre number[]
---@param radius number
---@return number
local function root_cells_across(grid, centre, radius)
  local fewest = math.huge
  for axis = 1, 3 do
    fewest = math.min(fewest, grid:in_cells(axis, centre[axis] + radius) - grid:in_cells(axis, centre[axis] - radius))
  end
  return fewest / 2
end

---How many cells a ball's radius spans, along the axis where they are fewest.
---@param centre number[]
---@param radius number
---@return number
function Grid:cells_across(centre, radius)
  return root_cells_across(self, centre, radius) * 2 ^ self:level_at(centre, radius)
end

---The longest edge of the cell at a point.
---@param point number[]
---@return number
function Grid:spacing_at(point)
  return self.spacing / root_cells_across(self, point, self.spacing) / 2 ^ self:level_at(point, 0)
end

---The same root with other boxes.
---@param extents ylem.Extent[] arranged
---@return ylem.Grid
function Grid:with(extents)
  local grid = {}
  for key, value in pairs(self) do grid[key] = value end
  grid.extents, grid.cells = extents, self.axes[1].cells * self.axes[2].cells * self.axes[3].cells
  for _, extent in ipairs(extents) do grid.cells = grid.cells + boxes.cells(self, extent) end
  return setmetatable(grid, Grid)
end

---The root's cell centres and faces along an axis of the whole box, mirror images included.
---@param axis integer
---@return number[] centres, number[] faces
function Grid:unfolded(axis)
  local stored = self.axes[self:leader(axis)]
  local is_halved, result = stored.faces[1] == 0, {}
  for index, values in ipairs { stored.centres, stored.faces } do
    local count, whole = is_halved and self.n[axis] / 2 + index - 1 or #values, {}
    for n = is_halved and count or 0, index, -1 do whole[#whole + 1] = -values[n] end
    for n = 1, count do whole[#whole + 1] = values[n] end
    result[index] = whole
  end
  return result[1], result[2]
end

---@return string
function Grid:__tostring()
  local function triple(values)
    return values[1] == values[2] and values[2] == values[3] and ("%g"):format(values[1])
      or table.concat(values, " × ")
  end
  local finest = self.extents[#self.extents]
  return ("grid: n = %s, length = %s, symmetry = %s, stretch = %g%s (%d cells)"):format(
    triple(self.n),
    triple(self.length),
    self.symmetry,
    self.stretch,
    finest and (", %d box%s to level %d"):format(#self.extents, #self.extents > 1 and "es" or "", finest.level) or "",
    self.cells
  )
end

local CELLS = check.integer(1, 2 ^ 20)

---@param options { n: integer|integer[], length: number|number[], symmetry?: string, stretch?: number, refine?: table[] }
---@return ylem.Grid
function setup.grid(options)
  local grid = check.options("ylem.grid", options, {
    n = { check.either(CELLS, check.list(CELLS, 3)), required = true },
    length = { check.either(check.positive, check.list(check.positive, 3)), required = true },
    symmetry = { check.choice("none", "octant", "axial", "spherical", "planar"), default = "none" },
    stretch = { check.positive, default = 1 },
    refine = { check.list(check.table), default = {} },
  })
  grid.n, grid.length = per_axis("n", grid.n, grid.symmetry), per_axis("length", grid.length, grid.symmetry)
  grid.axes = check.ok(core.coordinates(grid))
  grid.spacing = math.huge
  for axis = 1, 3 do grid.spacing = math.min(grid.spacing, grid.length[axis] / (grid.n[axis] * grid.stretch)) end
  setmetatable(grid, Grid)
  grid.refine = boxes.requests("ylem.grid: refine", grid, grid.refine)
  return grid:with(boxes.arranged("ylem.grid", grid, boxes.extents("ylem.grid", grid, grid.refine)))
end

return setup
