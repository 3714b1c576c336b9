-- One frame from the cuts through a snapshot's root and boxes, with the finest values at each place.
local pieces = require "ylem.grid.pieces"
local sorted = require "ylem.util.sorted"

---The cells of a block on either side of each place that lies in it, and the share of the second.
---@param axis? ylem.StoredAxis
---@param places number[]
---@return table<integer, number[]>
local function neighbours(axis, places)
  local found = axis and {} or { { 1, 1, 0 } }
  for index, x in ipairs(axis and places or {}) do
    if x >= axis.faces[1] and x <= axis.faces[#axis.faces] then
      local below, share = sorted.locate(axis.centres, x)
      found[index] =
        { share < 1 and below or below + 1, share > 0 and below + 1 or below, math.max(0, math.min(share, 1)) }
    end
  end
  return found
end

---@param rows number[][]
---@param places number[][] by axis
---@param block ylem.Frame
local function paint(rows, places, block)
  local columns = neighbours(block.axes[1], places[1])
  for j, row in pairs(neighbours(block.axes[2], places[2])) do
    local low, high = block.rows[row[1]], block.rows[row[2]]
    rows[j] = rows[j] or {}
    for i, column in pairs(columns) do
      local left, right, share = unpack(column)
      local below, above = low[left] + share * (low[right] - low[left]), high[left] + share * (high[right] - high[left])
      rows[j][i] = below + row[3] * (above - below)
    end
  end
end

---@param root ylem.Frame
---@param boxes ylem.Frame[] coarsest first
---@return ylem.Frame
return function(root, boxes)
  if #boxes == 0 then return root end
  local places, axes, rows = {}, {}, {}
  for index, axis in ipairs(root.axes) do
    local spans = {}
    for number, box in ipairs(boxes) do spans[number] = box.axes[index] end
    places[index] = pieces.finest_centres(axis.centres, spans)
    axes[index] = { letter = axis.letter, centres = places[index] }
  end
  for _, block in ipairs { root, unpack(boxes) } do paint(rows, places, block) end
  return { t = root.t, field = root.field, place = root.place, axes = axes, rows = rows }
end
