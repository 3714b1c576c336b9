-- The XDMF index that lets ParaView and VisIt open a run's snapshots as a time series.
local data = require "ylem.util.data"
local layout = require "ylem.util.snapshot_layout"
local text = require "ylem.util.text"

local FORMAT_VERSION = 2
local ENTITIES = {
  ["&"] = "&amp;",
  ["<"] = "&lt;",
  [">"] = "&gt;",
  ['"'] = "&quot;",
  ["'"] = "&apos;",
  ["\t"] = "&#9;",
  ["\n"] = "&#10;",
  ["\r"] = "&#13;",
}

---XML cannot hold other control characters at all, so those become spaces.
---@param value string
---@return string
local function escaped(value)
  return (value:gsub("[%c&<>\"']", function(character) return ENTITIES[character] or " " end))
end

---@param dimensions string
---@param bytes integer
---@param file string
---@param dataset string
---@return string
local function data_item(dimensions, bytes, file, dataset)
  -- The "./" keeps readers from trimming a name that starts with a space.
  return ('<DataItem Dimensions="%s" NumberType="Float" Precision="%d" Format="HDF">./%s:/%s</DataItem>'):format(
    dimensions,
    bytes,
    escaped(file),
    dataset
  )
end

---@alias ylem.Tile { first: integer[], last: integer[] } some cells of a block, from 0 and to the end face

---What is left of a tile without a hole, as tiles.
---@param tile ylem.Tile
---@param hole ylem.Tile
---@param left ylem.Tile[] they are added to this
local function subtract(tile, hole, left)
  for axis = 1, 3 do
    if hole.first[axis] >= tile.last[axis] or hole.last[axis] <= tile.first[axis] then
      return table.insert(left, tile)
    end
  end
  local rest = data.copy(tile)
  for axis = 3, 1, -1 do
    local below, above = data.copy(rest), (data.copy(rest))
    rest.first[axis], rest.last[axis] =
      math.max(rest.first[axis], hole.first[axis]), math.min(rest.last[axis], hole.last[axis])
    below.last[axis], above.first[axis] = rest.first[axis], rest.last[axis]
    for _, side in ipairs { below, above } do left[#left + 1] = side.last[axis] > side.first[axis] and side or nil end
  end
end

---The cells of a block that no finer one covers. A viewer then has each place once.
---@param number integer
---@param size integer[]
---@param boxes table[]
---@return ylem.Tile[]
local function uncovered(number, size, boxes)
  local tiles = { { first = { 0, 0, 0 }, last = size } }
  for _, box in ipairs(boxes) do
    if box.parent == number then
      local left = {}
      for _, tile in ipairs(tiles) do subtract(tile, box.within, left) end
      tiles = left
    end
  end
  return tiles
end

---@param values integer[]
---@param size? integer[] of an array, which has no index for an axis with one cell
---@return string
local function slowest_first(values, size)
  local kept = {}
  for axis = 3, 1, -1 do kept[#kept + 1] = (not size or size[axis] > 1) and ("%d"):format(values[axis]) or nil end
  return table.concat(kept, " ")
end

---@param item string
---@param start string
---@param count string
---@param shape string the same as the mesh has it
---@return string
local function part_of(item, start, count, shape)
  local stride, rank = start:gsub("%d+", "1")
  local slab = ('<DataItem Dimensions="3 %d" NumberType="Int" Format="XML">%s %s %s</DataItem>'):format(
    rank,
    start,
    stride,
    count
  )
  return ('<DataItem ItemType="HyperSlab" Dimensions="%s">%s%s</DataItem>'):format(shape, slab, item)
end

---@class ylem.Index
---@field add fun(format: string, ...: any)
---@field arrays { name: string, key: string }[]
---@field bytes integer of each value

---@param index ylem.Index
---@param file string
---@param number integer
---@param size integer[]
---@param tile ylem.Tile
local function add_tile(index, file, number, size, tile)
  local add, count = index.add, {}
  for axis = 1, 3 do count[axis] = tile.last[axis] - tile.first[axis] end
  local is_whole = data.equal(count, size)
  add('    <Topology TopologyType="3DRectMesh" Dimensions="%d %d %d"/>', count[3] + 1, count[2] + 1, count[1] + 1)
  add '    <Geometry GeometryType="VXVYVZ">'
  for axis, letter in ipairs { "x", "y", "z" } do
    local faces = data_item(size[axis] + 1, 8, file, ("%s/%s_faces"):format(layout.coordinates(number), letter))
    local points = count[axis] + 1
    add("      %s", is_whole and faces or part_of(faces, ("%d"):format(tile.first[axis]), points, points))
  end
  add "    </Geometry>"
  for _, array in ipairs(index.arrays) do
    local values =
      data_item(slowest_first(size, not is_whole and size), index.bytes, file, layout.data(number) .. "/" .. array.key)
    add('    <Attribute Name="%s" AttributeType="Scalar" Center="Cell">', escaped(array.name))
    local part = part_of(values, slowest_first(tile.first, size), slowest_first(count, size), slowest_first(count))
    add("      %s\n    </Attribute>", is_whole and values or part)
  end
  add "  </Grid>"
end

---@param index ylem.Index
---@param frame { file: string, boxes?: table[] }
---@param root_size integer[]
local function add_blocks(index, frame, root_size)
  local boxes = frame.boxes or {}
  for number = 0, #boxes do
    local size = number == 0 and root_size or boxes[number].size
    for place, tile in ipairs(uncovered(number, size, boxes)) do
      index.add('  <Grid Name="grid %d, part %d" GridType="Uniform">', number, place)
      add_tile(index, frame.file, number, size, tile)
    end
  end
  index.add "  </Grid>"
end

---@param stem string
---@param frames { file: string, t: number, boxes?: table[] }[]
---@param region ylem.Region
---@param arrays { name: string, key: string }[]
---@param bytes integer of each value
---@return string
return function(stem, frames, region, arrays, bytes)
  local size, lines, has_boxes = region.blocks[1].size, {}, false
  local function add(format, ...) lines[#lines + 1] = format:format(...) end
  local index = { add = add, arrays = arrays, bytes = bytes }
  for _, frame in ipairs(frames) do has_boxes = has_boxes or frame.boxes ~= nil end
  add '<?xml version="1.0" encoding="UTF-8"?>\n<Xdmf Version="2.0">\n<Domain>'
  add('<Information Name="format_version" Value="%d"/>', FORMAT_VERSION)
  add('<Grid Name="%s" GridType="Collection" CollectionType="Temporal">', escaped(stem))
  for _, frame in ipairs(frames) do
    local kind = has_boxes and 'Collection" CollectionType="Spatial' or "Uniform"
    add('  <Grid Name="%s" GridType="%s">\n    <Time Value="%s"/>', escaped(stem), kind, text.number(frame.t))
    if has_boxes then
      add_blocks(index, frame, size)
    else
      add_tile(index, frame.file, 0, size, { first = { 0, 0, 0 }, last = size })
    end
  end
  add "</Grid>\n</Domain>\n</Xdmf>\n"
  return table.concat(lines, "\n")
end
