-- Where the peaks of a profile are, in the whole box.
local sphere = require "ylem.util.sphere"
local summits = require "ylem.profile.summits"

local centres = {}

local FAINTEST = 1e-3 -- of the greatest departure of ζ from its background: lower summits are not peaks

---Whether two summits are one: they are close, with no valley between them.
---@param zeta ylem.Height
---@param a ylem.Seed
---@param b ylem.Seed
---@param grid ylem.Grid
---@return boolean
local function is_same(zeta, a, b, grid)
  if grid:separation(a.centre, b.centre) > 2 * math.min(a.size, b.size) then return false end
  local from, lower = a.centre, math.min(a.height, b.height)
  local x, y, z = grid:wrap(b.centre[1] - from[1], b.centre[2] - from[2], b.centre[3] - from[3])
  for part = 1 / 8, 7 / 8, 1 / 8 do
    local between = zeta(grid:wrap(from[1] + part * x, from[2] + part * y, from[3] + part * z))
    if between < lower - 1e-12 * math.abs(lower) then return false end
  end
  return true
end

---Whether a summit is only the highest point of a shell or ring about `middle`.
---@param zeta ylem.Height
---@param summit ylem.Seed
---@param middle ylem.Seed
---@param background number
---@param grid ylem.Grid
---@return boolean
local function is_on_shell(zeta, summit, middle, background, grid)
  local r, centre = grid:separation(summit.centre, middle.centre), middle.centre
  local relief = math.min(math.abs(summit.height - middle.height), math.abs(summit.height - background))
  local aside = zeta(grid:wrap(centre[1] + 0.48 * r, centre[2] + 0.6 * r, centre[3] + 0.64 * r))
  if math.abs(aside - summit.height) > relief / 2 then return false end -- which spares most of the work
  local values = sphere.values(zeta, centre, r, grid)
  local spread = values[#values] - values[1]
  return spread < relief / 4 and math.abs(summit.height - values[#values]) <= spread + 1e-3 * relief
end

---Adds the mirror images of an octant's summits, and puts those that are their own image on the mirror.
---@param zeta ylem.Height
---@param found ylem.Seed[]
---@param grid ylem.Grid
local function add_mirror_images(zeta, found, grid)
  for axis = 1, 3 do
    for index = 1, #found do
      local summit = found[index]
      local image = { centre = { unpack(summit.centre) }, size = summit.size }
      image.centre[axis] = -image.centre[axis]
      image.height = zeta(unpack(image.centre))
      local is_image = math.abs(image.height - summit.height) <= 1e-6 * math.abs(summit.height)
      if is_image and is_same(zeta, summit, image, grid) then
        local half = grid.length[axis] / 2
        summit.centre[axis] = math.abs(summit.centre[axis]) < half / 2 and 0 or half
      elseif is_image and #found < 512 then
        found[#found + 1] = image
      end
    end
  end
end

---@param list ylem.Seed[]
---@param test fun(seed: ylem.Seed): boolean
---@return ylem.Seed?
local function first(list, test)
  for _, seed in ipairs(list) do
    if test(seed) then return seed end
  end
end

---The peaks that the seeds lead to, highest first. A shell counts as one peak, at its middle.
---@param zeta ylem.Height
---@param seeds ylem.Seed[]
---@param grid ylem.Grid
---@param given? number[] the centre that the user gave, which comes first
---@return ylem.Seed[]
function centres.find(zeta, seeds, grid, given)
  local function is_higher(a, b) return a.height > b.height end
  local starts, found = {}, {}
  for index, seed in ipairs(seeds) do
    starts[index] = { centre = seed.centre, size = seed.size, height = zeta(grid:wrap(unpack(seed.centre))) }
    found[index] = summits.climb(zeta, seed, grid)
  end
  local flat = { { centre = given or { 0, 0, 0 }, size = grid.spacing, height = 0 } }
  if #starts == 0 then return flat end
  local peaks = { given and { centre = given, size = starts[1].size, height = zeta(unpack(given)) } }
  table.sort(starts, is_higher)
  table.sort(found, is_higher)
  local lowest = starts[#starts]
  local middle = math.abs(lowest.height) > math.abs(found[1].height) and lowest or found[1]
  local background = sphere.values(zeta, middle.centre, math.min(unpack(grid.length)) / 2, grid)[#sphere.COARSE / 2]
  local floor = background + FAINTEST * math.max(found[1].height - background, background - lowest.height)
  if found[1].height == background and lowest.height == background then return flat end
  if grid.symmetry == "octant" then add_mirror_images(zeta, found, grid) end
  table.sort(found, is_higher)
  for _, summit in ipairs(found) do
    local function encloses(inner) return is_on_shell(zeta, summit, inner, background, grid) end
    local function is_known(place)
      return first(peaks, function(known) return is_same(zeta, known, place, grid) end)
    end
    if summit.height > floor and not is_known(summit) and not first(peaks, encloses) then
      local dip = first(starts, function(start) return start.height < summit.height and encloses(start) end)
      if not (dip and is_known(dip)) then peaks[#peaks + 1] = dip or summit end
    end
  end
  return peaks[1] and peaks or { summits.descend(zeta, lowest, grid) }
end

return centres
