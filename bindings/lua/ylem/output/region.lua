-- The part of the box that a snapshot holds.
local check = require "ylem.util.check"

---@class ylem.Region
---@field axes { centres: number[], faces: number[] }[]
---@field is_stored boolean whether these are all the grid's own cells, or points to interpolate at
---@field is_uniform_volume boolean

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

---@param grid ylem.Grid
---@param options { plane?: string, line?: string, through?: number[], unfold?: boolean, points?: integer }
---@return ylem.Region
return function(grid, options)
  local spans = options.plane or options.line or "xyz"
  local is_stored = spans == "xyz" and not options.points and (not options.unfold or grid.symmetry == "none")
  local axes, total = {}, 1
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
    total = total * #axes[index].centres
  end
  if not is_stored and total > MOST_POINTS then
    check.fail("ylem.output.snapshot: unfolding this grid gives %.3g points; give `points` to resample it", total)
  end
  local is_volume = spans == "xyz" and (grid:stores(2) or not is_stored)
  local is_solid = #axes[1].centres > 1 and #axes[2].centres > 1 and #axes[3].centres > 1
  return {
    axes = axes,
    is_stored = is_stored and grid:is_periodic(),
    is_uniform_volume = is_volume and (is_stored or is_solid) and (grid.stretch == 1 or options.points ~= nil),
  }
end
