-- ylem.profile.cartesian: any function of x, y and z.
local check = require "ylem.util.check"
local profile = require "ylem.profile.profile"
local radius = require "ylem.profile.radius"
local summits = require "ylem.profile.summits"

local LATTICE, MOST_PEAKS, MOST_DIPS = 32, 64, 2

---How far from `centre` f changes most, in its own unit, along the axes and the diagonals.
---@param f ylem.Height
---@param centre number[]
---@return number? size, number change
local function extent(f, centre)
  local size, most = nil, 0
  for ray = 0, 26 do
    local a, b, c = ray % 3 - 1, math.floor(ray / 3) % 3 - 1, math.floor(ray / 9) - 1
    local found, change = radius.size(function(r) return f(centre[1] + r * a, centre[2] + r * b, centre[3] + r * c) end)
    if change > most then
      size, most = found, change
    end
  end
  return size, most
end

---The least distance along an axis over which ζ changes by a twentieth of its relief, to a factor of two.
---@param zeta ylem.Height
---@param centre number[]
---@param relief number as far as it is known
---@param grid ylem.Grid
---@return number
local function width_at(zeta, centre, relief, grid)
  local middle, widest, changes = zeta(unpack(centre)), math.min(unpack(grid.length)) / 2, {}
  for halvings = 0, 40 do
    changes[halvings] = 0
    for side = 0, 5 do
      local point, axis = { unpack(centre) }, side % 3 + 1
      point[axis] = point[axis] + (side < 3 and widest or -widest) / 2 ^ halvings
      changes[halvings] = math.max(changes[halvings], math.abs(zeta(grid:wrap(unpack(point))) - middle))
    end
    relief = math.max(relief, changes[halvings])
  end
  for halvings = 40, 3, -1 do
    if changes[halvings] > relief / 20 + 1e-12 * math.abs(middle) then return widest / 2 ^ halvings end
  end
  return widest / 4
end

---The centre of ζ, its summits, its lowest point and its highest dips, each with the width of ζ there.
---@param zeta ylem.Height
---@param centre number[]
---@param grid ylem.Grid
---@return ylem.Seed[]
local function survey(zeta, centre, grid)
  local maxima, minima = summits.on_lattice(zeta, grid, LATTICE)
  local seeds, relief = { { centre = centre }, minima[#minima] }, maxima[1].height - minima[#minima].height
  for index = 1, math.min(#minima, MOST_DIPS) do seeds[#seeds + 1] = summits.descend(zeta, minima[index], grid) end
  for index = 1, math.min(#maxima, MOST_PEAKS) do seeds[#seeds + 1] = summits.climb(zeta, maxima[index], grid) end
  for _, seed in ipairs(seeds) do seed.size = width_at(zeta, seed.centre, relief, grid) end
  return seeds
end

---@param zeta ylem.Height
---@param h number
---@param needs_hessian boolean
---@return ylem.Jet
local function jet_of(zeta, h, needs_hessian)
  local differences, hh = profile.differences, h * h
  return function(x, y, z)
    local value = zeta(x, y, z)
    local dx, xx = differences(zeta, value, x, y, z, h, 0, 0)
    local dy, yy = differences(zeta, value, x, y, z, 0, h, 0)
    local dz, zz = differences(zeta, value, x, y, z, 0, 0, h)
    local xy, xz, yz = 0, 0, 0
    if needs_hessian then
      xy = (select(2, differences(zeta, value, x, y, z, h, h, 0)) - xx - yy) / 2
      xz = (select(2, differences(zeta, value, x, y, z, h, 0, h)) - xx - zz) / 2
      yz = (select(2, differences(zeta, value, x, y, z, 0, h, h)) - yy - zz) / 2
    end
    return value, dx / h, dy / h, dz / h, xx / hh, xy / hh, xz / hh, yy / hh, yz / hh, zz / hh
  end
end

---ζ = f(x, y, z)
---@param f fun(x: number, y: number, z: number): number
---@param options? { centre?: number[] } where the peak is; without it, ylem looks for the highest
---@return ylem.Profile
return function(f, options)
  check.value("the argument of ylem.profile.cartesian", f, check.func)
  options = check.options("ylem.profile.cartesian", options, { centre = { check.point } })
  local guarded, centre, last = profile.guarded(f, false), options.centre or { 0, 0, 0 }, {}
  local result = profile.new { centre = options.centre }
  function result.height(scale)
    return function(x, y, z) return guarded(x / scale, y / scale, z / scale) end
  end
  function result.seeds(scale, grid)
    if last.scale ~= scale or last.grid ~= grid then
      last = { scale = scale, grid = grid, seeds = survey(result.height(scale), profile.scaled(centre, scale), grid) }
    end
    return last.seeds
  end
  function result.build(scale, grid, needs_hessian)
    local narrowest = math.huge
    for _, seed in ipairs(result.seeds(scale, grid)) do narrowest = math.min(narrowest, seed.size) end
    return jet_of(result.height(scale), narrowest / 64, needs_hessian)
  end
  function result.extent() return extent(f, centre) end
  return result
end
