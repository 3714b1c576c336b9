-- Looking for the local maxima of a function in a box.
local summits = {}

---@alias ylem.Height fun(x: number, y: number, z: number): number

---A place from which to look for a peak, and roughly the peak's width.
---@alias ylem.Seed { centre: number[], size: number, height?: number, is_summit?: boolean }

local FREE = { none = { 1, 1, 1 }, octant = { 1, 1, 1 }, axial = { 0, 0, 1 }, planar = { 1, 0, 0 } }

---1 for each axis along which the grid's symmetry lets a peak lie off the origin, and 0 for the others.
---@param grid ylem.Grid
---@return integer[]
local function free_axes(grid) return FREE[grid.symmetry] or { 0, 0, 0 } end

---The summit uphill of a seed. The steps favour no axis, so a turned profile gives the turned summit.
---@param zeta ylem.Height
---@param seed ylem.Seed
---@param grid ylem.Grid
---@return ylem.Seed
function summits.climb(zeta, seed, grid)
  local free, step = free_axes(grid), seed.size / 4
  local x, y, z = grid:wrap(seed.centre[1] * free[1], seed.centre[2] * free[2], seed.centre[3] * free[3])
  local height = zeta(x, y, z)
  for _ = 1, seed.is_summit and 0 or 200 do
    local x0, y0, z0, before = x, y, z, height
    for k = -free[3], free[3] do
      for j = -free[2], free[2] do
        for i = -free[1], free[1] do
          local a, b, c = grid:wrap(x0 + i * step, y0 + j * step, z0 + k * step)
          local value = zeta(a, b, c)
          if value > height + 1e-15 * math.abs(height) then
            x, y, z, height = a, b, c, value
          end
        end
      end
    end
    if height == before then step = step / 4 end
    if step < 1e-8 * seed.size then break end
  end
  return { centre = { x, y, z }, size = seed.size, height = height }
end

---Coordinates along each axis that crowd where the grid's cells do, and include the origin.
---@param grid ylem.Grid
---@param points integer
---@return number[][]
local function lattice_of(grid, points)
  local lattice = {}
  for axis, is_free in ipairs(free_axes(grid)) do
    local line = { 0 }
    if is_free == 1 then
      local _, faces = grid:unfolded(axis)
      for index = 1, points do
        local whole, part = math.modf((index - 1) / points * (#faces - 1))
        line[index] = faces[whole + 1] * (1 - part) + faces[whole + 2] * part
      end
    end
    lattice[axis] = line
  end
  return lattice
end

---Whether no neighbour on the lattice is higher, or for sign = −1 lower. Of equals, the first counts.
---@param values number[] x fastest, from index 0
---@param n integer[]
---@param here integer
---@param sign integer
---@return boolean
local function is_extreme(values, n, here, sign)
  local i, j, k = here % n[1], math.floor(here / n[1]) % n[2], math.floor(here / (n[1] * n[2]))
  for near = 0, 26 do
    local a, b, c = i + near % 3 - 1, j + math.floor(near / 3) % 3 - 1, k + math.floor(near / 9) - 1
    local there = a % n[1] + n[1] * (b % n[2] + n[2] * (c % n[3]))
    local rise = sign * (values[there] - values[here])
    if rise > 0 or (rise == 0 and there < here) then return false end
  end
  return true
end

---The bottom that is downhill of a seed.
---@param zeta ylem.Height
---@param seed ylem.Seed
---@param grid ylem.Grid
---@return ylem.Seed
function summits.descend(zeta, seed, grid)
  local bottom = summits.climb(function(x, y, z) return -zeta(x, y, z) end, seed, grid)
  bottom.height = -bottom.height
  return bottom
end

---The local maxima and the local minima of a lattice over the whole box, each highest first.
---@param zeta ylem.Height
---@param grid ylem.Grid
---@param points integer along each axis; even, so that the origin is one of them
---@return ylem.Seed[] maxima, ylem.Seed[] minima
function summits.on_lattice(zeta, grid, points)
  local lattice, values, count = lattice_of(grid, points), {}, 0
  local n = { #lattice[1], #lattice[2], #lattice[3] }
  local function indices(at) return at % n[1], math.floor(at / n[1]) % n[2], math.floor(at / (n[1] * n[2])) end
  local function seed_at(at)
    local centre, size = {}, 0
    for axis, index in ipairs { indices(at) } do
      local line = lattice[axis]
      centre[axis] = line[index + 1]
      size = math.max(size, math.abs((line[index + 2] or line[index] or 0) - centre[axis]))
    end
    return { centre = centre, size = size > 0 and size or grid.spacing, height = values[at] }
  end
  for _, z in ipairs(lattice[3]) do
    for _, y in ipairs(lattice[2]) do
      for _, x in ipairs(lattice[1]) do
        values[count], count = zeta(x, y, z), count + 1
      end
    end
  end
  local function extremes(sign)
    local found = {}
    for at = 0, count - 1 do
      if is_extreme(values, n, at, sign) then found[#found + 1] = seed_at(at) end
    end
    table.sort(found, function(a, b) return a.height > b.height end)
    return found
  end
  return extremes(1), extremes(-1)
end

return summits
