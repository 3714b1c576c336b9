-- The part of the box that a snapshot holds.
local check = require "ylem.util.check"
local pieces = require "ylem.grid.pieces"

---@class ylem.Region
---@field axes { centres: number[], faces: number[] }[]
---@field is_stored boolean whether these are all the grid's own cells, or points to interpolate at
---@field is_uniform_volume boolean
---@field blocks ylem.Block[] the root, and then the pieces of the boxes

---@class ylem.Block
---@field level integer
---@field axes { centres: number[], faces: number[] }[]
---@field first integer[] in cells of its level
---@field size integer[]
---@field parent? integer the block that it lies in
---@field within? { first: integer[], last: integer[] } that one's cells which it covers, from 0 and to the end face

local MOST_POINTS = 2 ^ 31

---@param length number
---@param count integer
---@return { centres: number[], faces: number[] }
local function evenly(length, count)
  local axis = { centres = {}, faces = { -length / 2 } }
  for index = 1, count do
    axis.centres[index], axis.faces[index + 1] = length * ((index - 0.5) / count - 0.5), length * (index / count - 0.5)
  end
  return axis
end

---One layer, as thick as the finest cell.
---@param grid ylem.Grid
---@param position number
---@return { centres: number[], faces: number[] }
local function layer(grid, position)
  return { centres = { position }, faces = { position - grid.spacing / 2, position + grid.spacing / 2 } }
end

---@param block ylem.Block
---@param outer ylem.Block
---@param piece ylem.Piece
---@return { first: integer[], last: integer[] }?
local function place_in(block, outer, piece)
  local within = { first = { 0, 0, 0 }, last = { 1, 1, 1 } }
  for axis in pairs(piece.axes) do
    within.first[axis] = block.first[axis] / 2 - outer.first[axis]
    within.last[axis] = within.first[axis] + block.size[axis] / 2
    if within.first[axis] < 0 or within.last[axis] > outer.size[axis] then return nil end
  end
  return within
end

---@param axes table[] the root's
---@param found ylem.Piece[]
---@return ylem.Block[]
local function blocks_of(axes, found)
  local blocks = {}
  for _, piece in ipairs { { level = 0, axes = {} }, unpack(found) } do
    local block = { level = piece.level, axes = {}, first = {}, size = {} }
    for axis = 1, 3 do
      local cells = piece.axes[axis] or axes[axis]
      block.axes[axis], block.first[axis], block.size[axis] = cells, cells.first or 0, #cells.centres
    end
    for index, outer in ipairs(blocks) do
      local within = outer.level == block.level - 1 and place_in(block, outer, piece)
      if within then
        block.parent, block.within = index, within
      end
    end
    blocks[#blocks + 1] = block
  end
  return blocks
end

---@param grid ylem.Grid
---@param options { plane?: string, line?: string, through?: number[], unfold?: boolean, points?: integer }
---@return ylem.Region
return function(grid, options)
  local spans = options.plane or options.line or "xyz"
  local is_stored = spans == "xyz" and not options.points and (not options.unfold or grid.symmetry == "none")
  local axes, total, letters = {}, 1, ""
  for index, letter in ipairs { "x", "y", "z" } do
    if not spans:find(letter) or is_stored and not grid:stores(index) then
      axes[index] = layer(grid, options.through and options.through[index] or 0)
    elseif is_stored then
      axes[index] = grid.axes[index]
    elseif options.points then
      axes[index] = evenly(grid.length[index], options.points)
    else
      axes[index] = {}
      axes[index].centres, axes[index].faces = grid:unfolded(index)
    end
    if spans:find(letter) and (grid:stores(index) or not is_stored) then letters = letters .. letter end
    total = total * #axes[index].centres
  end
  if not is_stored and total > MOST_POINTS then
    check.fail("ylem.output.snapshot: unfolding this grid gives %.3g points; give `points` to resample it", total)
  end
  local is_volume = spans == "xyz" and (grid:stores(2) or not is_stored)
  local is_solid = #axes[1].centres > 1 and #axes[2].centres > 1 and #axes[3].centres > 1
  local found = options.points and {} or pieces.of(grid, letters, options.through or { 0, 0, 0 }, not is_stored)
  return {
    axes = axes,
    blocks = blocks_of(axes, found),
    is_stored = is_stored and grid:is_periodic(),
    is_uniform_volume = is_volume and (is_stored or is_solid) and (grid.stretch == 1 or options.points ~= nil),
  }
end
