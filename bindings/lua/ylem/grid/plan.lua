-- From the cells that need refining to nested boxes, which move no more often than they must.
local boxes = require "ylem.grid.boxes"

-- Room around tagged cells, in cells of their level; and around a finer box, in cells of its parent. A level is
-- planned anew when it has less than the least, or more than the most.
local AROUND_TAGS = { least = 1, new = 2, most = 4 }
local AROUND_CHILD = { least = 5, new = 8, most = 12 }

---Where a level's boxes must end along an axis. At an open edge, each level keeps clear of the one below.
---@param grid ylem.Grid
---@param axis integer
---@param level integer
---@return number first, number last
local function limits(grid, axis, level)
  local root, scale = grid.axes[axis], 2 ^ (level - 1)
  local is_halved = root.faces[1] == 0
  if grid:is_periodic() then return is_halved and 0 or -math.huge, is_halved and root.cells * scale or math.huge end
  local inset = AROUND_CHILD.new * (scale - 1)
  if is_halved then return 0, grid.n[axis] / 2 * scale - inset end
  return root.skipped * scale + inset, (root.skipped + grid.n[axis]) * scale - inset
end

---A box of a level around a region of that level or the next; nil if there is no room for one.
---@param grid ylem.Grid
---@param level integer
---@param region ylem.Extent
---@param room integer
---@return ylem.Extent?
local function around(grid, level, region, room)
  local box, scale = { level = level, first = { 0, 0, 0 }, last = { 1, 1, 1 } }, 2 ^ (region.level - level)
  for axis = 1, 3 do
    if grid:stores(axis) then
      local first, last = limits(grid, axis, level)
      box.first[axis] = math.max(first, math.floor((region.first[axis] - room) / scale))
      box.last[axis] = math.min(last, math.ceil((region.last[axis] + room) / scale))
      if box.last[axis] - box.first[axis] < 2 then return nil end
    end
  end
  return box
end

---@param grid ylem.Grid
---@param outer ylem.Extent
---@param inner ylem.Extent
---@return boolean
local function contains(grid, outer, inner)
  for axis = 1, 3 do
    local start, width = inner.first[axis] - outer.first[axis], outer.last[axis] - outer.first[axis]
    local period = grid:is_periodic() and grid.axes[axis].faces[1] < 0 and grid.axes[axis].cells * 2 ^ (outer.level - 1)
    start = period and start % period or start
    local is_whole = period and width >= period
    if not is_whole and (start < 0 or start + inner.last[axis] - inner.first[axis] > width) then return false end
  end
  return true
end

---@param grid ylem.Grid
---@param inner ylem.Extent
---@param list ylem.Extent[]
---@return boolean
local function is_within(grid, inner, list)
  for _, outer in ipairs(list) do
    if contains(grid, outer, inner) then return true end
  end
  return false
end

---@param list ylem.Extent[]
---@param level integer
---@return ylem.Extent[]
local function on_level(list, level)
  local found = {}
  for _, extent in ipairs(list) do found[#found + 1] = extent.level == level and extent or nil end
  return found
end

---@param grid ylem.Grid
---@param level integer
---@param tags ylem.Extent[]
---@param children ylem.Extent[]
---@param room "least"|"new"|"most"
---@return ylem.Extent[]
local function cover(grid, level, tags, children, room)
  local all = {}
  for _, region in ipairs(on_level(tags, level)) do all[#all + 1] = around(grid, level, region, AROUND_TAGS[room]) end
  for _, child in ipairs(children) do all[#all + 1] = around(grid, level, child, AROUND_CHILD[room]) end
  return all
end

---@param grid ylem.Grid
---@param present ylem.Extent[]
---@param least ylem.Extent[]
---@param most ylem.Extent[]
---@return boolean
local function will_do(grid, present, least, most)
  for _, wanted in ipairs(least) do
    if not is_within(grid, wanted, present) then return false end
  end
  local spare = 0
  for _, box in ipairs(most) do spare = spare + boxes.cells(grid, box) end
  for _, box in ipairs(present) do spare = spare - boxes.cells(grid, box) end
  return spare >= 0
end

---Adds the script's boxes of the next level that lie in none of the script's own.
---@param grid ylem.Grid
---@param planned ylem.Extent[]
---@param fixed ylem.Extent[]
---@param level integer
---@return ylem.Extent[]
local function with_orphans(grid, planned, fixed, level)
  local children = { unpack(planned) }
  for _, box in ipairs(on_level(fixed, level + 1)) do
    local is_held = is_within(grid, around(grid, level, box, 0) or box, on_level(fixed, level))
    children[#children + 1] = not is_held and box or nil
  end
  return children
end

---The boxes may overlap; the engine merges them.
---@param grid ylem.Grid
---@param wants { needed: ylem.Extent[], tolerated: ylem.Extent[], fixed: ylem.Extent[] } `fixed` are the script's boxes
---@param present ylem.Extent[] the last plan
---@return ylem.Extent[]
return function(grid, wants, present)
  local planned, finer, finest = {}, {}, 0
  for _, list in ipairs { wants.tolerated, wants.fixed } do
    for _, extent in ipairs(list) do finest = math.max(finest, extent.level) end
  end
  for level = finest, 1, -1 do
    local children = with_orphans(grid, finer, wants.fixed, level)
    local least, most =
      cover(grid, level, wants.needed, children, "least"), cover(grid, level, wants.tolerated, children, "most")
    finer = on_level(present, level)
    if not will_do(grid, finer, least, most) then finer = cover(grid, level, wants.needed, children, "new") end
    for _, box in ipairs(finer) do planned[#planned + 1] = box end
  end
  return planned
end
