-- Averages over spheres, by Gauss's rule on each face of a cube. The rule has all the cube's symmetries.
local sphere = {}

-- The positive nodes of Gauss and Legendre's rules on (−1, 1), each with its weight.
local GAUSS_2 = { { math.sqrt(1 / 3), 1 } }
local GAUSS_8 = {
  { 0.1834346424956498, 0.3626837833783620 },
  { 0.5255324099163290, 0.3137066458778873 },
  { 0.7966664774136267, 0.2223810344533745 },
  { 0.9602898564975363, 0.1012285362903763 },
}

---@alias ylem.Direction { [integer]: number, weight: number }

---@param nodes number[][]
---@return ylem.Direction[]
local function directions(nodes)
  local result, total = {}, 0
  for _, first in ipairs(nodes) do
    for _, second in ipairs(nodes) do
      local u, v = math.tan(first[1] * math.pi / 4), math.tan(second[1] * math.pi / 4)
      local length = math.sqrt(1 + u * u + v * v)
      local face, weight = { 1, u, v }, first[2] * second[2] * (1 + u * u) * (1 + v * v) / length ^ 3
      for image = 0, 23 do
        local direction = { weight = weight }
        for axis = 1, 3 do
          local sign = math.floor(image / 2 ^ (axis - 1)) % 2 * 2 - 1
          direction[axis] = sign * face[(axis + math.floor(image / 8)) % 3 + 1] / length
        end
        result[#result + 1], total = direction, total + weight
      end
    end
  end
  for _, direction in ipairs(result) do direction.weight = direction.weight / total end
  return result
end

sphere.COARSE, sphere.FINE = directions(GAUSS_2), directions(GAUSS_8)

---ζ at the points of the coarse rule, in rising order.
---@param zeta ylem.Height
---@param centre number[]
---@param r number
---@param grid ylem.Grid
---@return number[]
function sphere.values(zeta, centre, r, grid)
  local values = {}
  for index, d in ipairs(sphere.COARSE) do
    values[index] = zeta(grid:wrap(centre[1] + r * d[1], centre[2] + r * d[2], centre[3] + r * d[3]))
  end
  table.sort(values)
  return values
end

---The average of ζ alone, as a function of the radius.
---@param zeta ylem.Height
---@param centre number[]
---@param grid ylem.Grid
---@return fun(r: number): number
function sphere.mean(zeta, centre, grid)
  return function(r)
    local mean = 0
    for _, d in ipairs(sphere.FINE) do
      mean = mean + d.weight * zeta(grid:wrap(centre[1] + r * d[1], centre[2] + r * d[2], centre[3] + r * d[3]))
    end
    return mean
  end
end

---The average of ζ, with its derivatives.
---@param jet ylem.Jet
---@param centre number[]
---@param grid ylem.Grid
---@param rule ylem.Direction[]
---@return ylem.Curve
function sphere.curve(jet, centre, grid, rule)
  return function(r)
    local mean, slope, curvature = 0, 0, 0
    for _, d in ipairs(rule) do
      local a, b, e = d[1], d[2], d[3]
      local value, dx, dy, dz, xx, xy, xz, yy, yz, zz =
        jet(grid:wrap(centre[1] + r * a, centre[2] + r * b, centre[3] + r * e))
      mean, slope = mean + d.weight * value, slope + d.weight * (a * dx + b * dy + e * dz)
      curvature = curvature
        + d.weight * (a * a * xx + b * b * yy + e * e * zz + 2 * (a * b * xy + a * e * xz + b * e * yz))
    end
    return mean, slope, curvature
  end
end

return sphere
