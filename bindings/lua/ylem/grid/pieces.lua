-- The boxes as a viewer sees them: with their mirror images, cut at the periodic edge, and on a plane or a line.
local boxes = require "ylem.grid.boxes"
local check = require "ylem.util.check"
local core = require "ylem.core"

local pieces = {}

local CORNERS = 96 -- of a circle

---@class ylem.Span a run of cells along one axis
---@field first integer in cells of its level, from the first face of what is shown
---@field centres number[]
---@field faces number[]

---@class ylem.Piece
---@field level integer
---@field axes ylem.Span[] by axis; nil for those that the cut does not span

---@param span ylem.Span
---@param from integer
---@param to integer
---@param first integer
---@param place fun(x: number): number
---@return ylem.Span the cells `from` to `to`, which may run backwards, somewhere else
local function copied(span, from, to, first, place)
  local way = to >= from and 1 or -1
  local copy = { first = first, centres = {}, faces = { place(span.faces[way > 0 and from or from + 1]) } }
  for n = from, to, way do
    table.insert(copy.centres, place(span.centres[n]))
    table.insert(copy.faces, place(span.faces[way > 0 and n + 1 or n]))
  end
  return copy
end

---@param span ylem.Span
---@param cells integer of its level, across the whole box
---@param length number
---@return ylem.Span[]
local function cut_at_edge(span, cells, length)
  local inside = cells - span.first
  if #span.centres <= inside then return { span } end
  return {
    copied(span, inside + 1, #span.centres, 0, function(x) return x - length end),
    copied(span, 1, inside, span.first, function(x) return x end),
  }
end

---@param span ylem.Span
---@param half integer the cells of its level between the mirror and the box's edge
---@return ylem.Span[]
local function with_image(span, half)
  local count = #span.centres
  local image = copied(span, count, 1, half - span.first - count, function(x) return 0 - x end)
  if span.first > 0 then return { image, { first = half + span.first, centres = span.centres, faces = span.faces } } end
  for n = 1, count do image.centres[count + n], image.faces[count + n + 1] = span.centres[n], span.faces[n + 1] end
  return { image }
end

---@param grid ylem.Grid
---@param extent ylem.Extent
---@param axes table[] its coordinates
---@param axis integer
---@param is_unfolded boolean
---@return ylem.Span[]
local function spans_along(grid, extent, axes, axis, is_unfolded)
  local stored, scale = grid:leader(axis), 2 ^ extent.level
  local root, span = grid.axes[stored], axes[stored]
  span = { first = 2 * extent.first[stored] - root.skipped * scale, centres = span.centres, faces = span.faces }
  if root.faces[1] ~= 0 then return cut_at_edge(span, grid.n[stored] * scale, grid.length[stored]) end
  return is_unfolded and with_image(span, grid.n[stored] / 2 * scale) or { span }
end

---@param grid ylem.Grid
---@param extent ylem.Extent
---@param letters string
---@param through number[]
---@return boolean
local function is_cut(grid, extent, letters, through)
  local point = {}
  for axis = 1, 3 do point[axis] = letters:find(("xyz"):sub(axis, axis)) and 0 or through[axis] end
  local depths = boxes.depths(grid, extent, point)
  for axis = 1, 3 do
    local is_radial = axis == 1 and not grid:is_periodic() and letters:find(grid.symmetry == "axial" and "[xy]" or ".")
    if is_radial then
      local radius = math.sqrt(point[1] ^ 2 + point[2] ^ 2 + (grid.symmetry == "axial" and 0 or point[3] ^ 2))
      if radius > math.abs(extent.centre[1]) + extent.size[1] / 2 then return false end
    elseif not letters:find(("xyz"):sub(axis, axis)) and depths[axis] < 0 then
      return false
    end
  end
  return true
end

---The pieces of a grid's boxes in a cut, coarsest first.
---@param grid ylem.Grid
---@param letters string the axes that it spans
---@param through number[]
---@param is_unfolded boolean whether it shows the whole box, or only the stored cells
---@return ylem.Piece[]
function pieces.of(grid, letters, through, is_unfolded)
  local all = {}
  for _, extent in ipairs(grid.extents) do
    local found = is_cut(grid, extent, letters, through) and { {} } or {}
    local axes = found[1] and check.ok(core.coordinates(grid, extent))
    for letter in letters:gmatch(found[1] and "." or "%z") do
      local axis, longer = ("xyz"):find(letter), {}
      for _, span in ipairs(spans_along(grid, extent, axes, axis, is_unfolded)) do
        for _, so_far in ipairs(found) do
          longer[#longer + 1] = { so_far[1], so_far[2], so_far[3] }
          longer[#longer][axis] = span
        end
      end
      found = longer
    end
    for _, spans in ipairs(found) do all[#all + 1] = { level = extent.level, axes = spans } end
  end
  return all
end

---@param radius number
---@return { x: number[], y: number[] }
local function circle(radius)
  local curve = { x = {}, y = {} }
  for step = 0, CORNERS do
    curve.x[step + 1], curve.y[step + 1] =
      radius * math.cos(2 * math.pi * step / CORNERS), radius * math.sin(2 * math.pi * step / CORNERS)
  end
  return curve
end

---Where a plane cuts the edges of a grid's boxes.
---@param grid ylem.Grid
---@param plane string
---@param through number[]
---@return { x: number[], y: number[] }[]
function pieces.outlines(grid, plane, through)
  local curves, across, up = {}, ("xyz"):find(plane:sub(1, 1)), (("xyz"):find(plane:sub(2, 2)))
  local is_round = grid.symmetry == "spherical" or grid.symmetry == "axial" and plane == "xy"
  local height = grid.symmetry == "spherical" and through[6 - across - up] or 0
  for _, extent in ipairs(is_round and grid.extents or {}) do
    for side = -0.5, is_cut(grid, extent, plane, through) and 0.5 or -1 do
      local radius = math.abs(extent.centre[1]) + side * extent.size[1]
      curves[#curves + 1] = radius > math.abs(height) and circle(math.sqrt(radius ^ 2 - height ^ 2)) or nil
    end
  end
  local spanned = grid.symmetry == "planar" and plane:gsub("[yz]", "") or plane
  for _, piece in ipairs(not is_round and spanned ~= "" and pieces.of(grid, spanned, through, true) or {}) do
    local x, y =
      piece.axes[across].faces, piece.axes[up] and piece.axes[up].faces or { -grid.length[up] / 2, grid.length[up] / 2 }
    curves[#curves + 1] = { x = { x[1], x[#x], x[#x], x[1], x[1] }, y = { y[1], y[1], y[#y], y[#y], y[1] } }
  end
  return curves
end

---The centres of the finest cells along an axis.
---@param centres number[] the root's
---@param spans { centres: number[], faces: number[] }[] coarsest first
---@return number[]
function pieces.finest_centres(centres, spans)
  for _, span in ipairs(spans) do
    local merged, low, high = {}, span.faces[1], span.faces[#span.faces]
    for _, x in ipairs(centres) do merged[#merged + 1] = x < low and x or nil end
    for _, x in ipairs(span.centres) do merged[#merged + 1] = x end
    for _, x in ipairs(centres) do merged[#merged + 1] = x > high and x or nil end
    centres = merged
  end
  return centres
end

---The same for a grid, in a cut as pieces.of takes it.
---@param grid ylem.Grid
---@param axis integer
---@param letters string
---@param through number[]
---@param is_unfolded boolean
---@return number[]
function pieces.centres_along(grid, axis, letters, through, is_unfolded)
  local spans = {}
  for index, piece in ipairs(pieces.of(grid, letters, through, is_unfolded)) do spans[index] = piece.axes[axis] end
  return pieces.finest_centres(is_unfolded and grid:unfolded(axis) or grid.axes[axis].centres, spans)
end

return pieces
