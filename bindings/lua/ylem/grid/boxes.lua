-- The boxes that a script asks for, and the whole cells that they come to.
local check = require "ylem.util.check"
local core = require "ylem.core"
local text = require "ylem.util.text"

local boxes = {}

---@class ylem.Request a box as it was asked for
---@field centre number[]
---@field size number[]
---@field level integer
---@field number? integer among its simulation's

---@class ylem.Extent a box in cells of the level below, counted from the root's first face
---@field level integer
---@field first integer[]
---@field last integer[] the faces at which it ends
---@field centre? number[] these two come from the engine, and take in the image of a box at a mirror
---@field size? number[]

boxes.SIZE = check.either(check.positive, check.list(check.positive, 3))

---@param size number|number[]
---@return number[]
function boxes.edges(size) return type(size) == "number" and { size, size, size } or { unpack(size) } end

---The image of a point that a grid stores.
---@param grid ylem.Grid
---@param point number[]
---@return number[]
local function folded(grid, point)
  local x, y, z = grid:wrap(unpack(point))
  if grid.symmetry == "spherical" then return { math.sqrt(x * x + y * y + z * z), 0, 0 } end
  if grid.symmetry == "axial" then return { math.sqrt(x * x + y * y), 0, z } end
  return grid.symmetry == "octant" and { math.abs(x), math.abs(y), math.abs(z) } or { x, y, z }
end

---How far inside a box a point lies along each axis; negative if it is outside.
---@param grid ylem.Grid
---@param box { centre: number[], size: number[] }
---@param point number[]
---@return number[]
function boxes.depths(grid, box, point)
  local _, step = grid:separation(folded(grid, box.centre), folded(grid, point))
  local depths = {}
  for axis = 1, 3 do depths[axis] = grid:stores(axis) and box.size[axis] / 2 - math.abs(step[axis]) or math.huge end
  return depths
end

---A box lies in the larger boxes that hold its centre, and is one level finer than the finest of them.
---@param grid ylem.Grid
---@param box { centre: number[], size: number[] }
---@param others ylem.Request[]
---@return integer
local function level_among(grid, box, others)
  local level = 1
  for _, other in ipairs(others) do
    local holds = math.min(unpack(boxes.depths(grid, other, box.centre))) > 0
    for axis = 1, 3 do holds = holds and (other.size[axis] > box.size[axis] or not grid:stores(axis)) end
    if holds then level = math.max(level, other.level + 1) end
  end
  return level
end

---@param who string
---@param given any
---@return { centre: number[], size: number[], level?: integer }
local function read(who, given)
  local box = check.options(who, given, {
    centre = { check.point, default = { 0, 0, 0 } },
    size = { boxes.SIZE, required = true },
    level = { check.integer(1, core.max_levels) },
  })
  return { centre = { unpack(box.centre) }, size = boxes.edges(box.size), level = box.level }
end

---@param who string
---@param grid ylem.Grid
---@param given any
---@param others ylem.Request[]
---@return ylem.Request
function boxes.request(who, grid, given, others)
  local box = read(who, given)
  box.level = box.level or level_among(grid, box, others)
  return box
end

---The requests of a list, in its order, which does not matter to their levels.
---@param who string
---@param grid ylem.Grid
---@param list table[]
---@return ylem.Request[]
function boxes.requests(who, grid, list)
  local requests, order, placed = {}, {}, {}
  if #list > core.max_boxes then check.fail("%s: there can be %d boxes at most, not %d", who, core.max_boxes, #list) end
  for index, given in ipairs(list) do
    requests[index], order[index] = read(("%s[%d]"):format(who, index), given), index
  end
  table.sort(order, function(a, b) return requests[a].size[1] > requests[b].size[1] end)
  for _, index in ipairs(order) do
    requests[index].level = requests[index].level or level_among(grid, requests[index], placed)
    placed[#placed + 1] = requests[index]
  end
  return requests
end

---@param who string
---@param grid ylem.Grid
---@param requests ylem.Request[]
---@return ylem.Extent[]
function boxes.extents(who, grid, requests)
  local extents = {}
  for index, request in ipairs(requests) do
    local extent, message = core.extent(grid, request)
    extents[index] = extent or check.fail("%s: %s; its centre is %s", who, message, text.point(request.centre))
  end
  return extents
end

---Merges the boxes that meet, and refuses those that do not nest.
---@param who string
---@param grid ylem.Grid
---@param extents ylem.Extent[]
---@return ylem.Extent[]
function boxes.arranged(who, grid, extents)
  local arranged, message = core.arrange(grid, extents)
  return arranged or check.fail("%s: %s", who, message)
end

---@param grid ylem.Grid
---@param extent ylem.Extent
---@return number how many it stores
function boxes.cells(grid, extent)
  local cells = 1
  for axis = 1, 3 do cells = cells * (grid:stores(axis) and 2 * (extent.last[axis] - extent.first[axis]) or 1) end
  return cells
end

return boxes
