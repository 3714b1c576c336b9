-- Constants and functions of position that a script supplies as initial data.
local check = require "ylem.util.check"
local initial = require "ylem.initial.initial"
local symmetry = require "ylem.formula.symmetry"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"

local supplied = {}

supplied.BY_NAME = check.kind("a table of values by name", function(v) return type(v) == "table" and #v == 0 end)

---@param value any
---@param rank integer
---@param typical number the size of a component that matters, even where all of them are small
---@return boolean
local function is_sound(value, rank, typical)
  local components, gap = tensor.flatten(rank, value), 0
  for place, indices in ipairs(components and tensor.INDICES[rank] or {}) do
    local image = components[place]
    if rank == 2 then image = value[indices[2]][indices[1]] end
    if not check.is_finite(components[place]) or not check.is_finite(image) then return false end
    gap, typical = math.max(gap, math.abs(image - components[place])), math.max(typical, math.abs(image))
  end
  return components ~= nil and gap <= 2e-9 * typical
end

---A checked function of position, from a function or a constant.
---@param who string the function that was given it
---@param name string
---@param rank integer
---@param given any
---@param typical? number
---@return fun(x: number, y: number, z: number): any
function supplied.as_function(who, name, rank, given, typical)
  local function checked(value, point)
    if is_sound(value, rank, typical or 0) then return value end
    check.fail(
      "%s: %s must be %s, finite%s, but is %s%s",
      who,
      name,
      tensor.SHAPE[rank],
      rank == 2 and " and symmetric" or "",
      type(value) == "table" and "not" or text.value(value),
      point and " at " .. text.point(point) or ""
    )
  end
  if type(given) == "function" then
    return function(x, y, z) return checked(given(x, y, z), { x, y, z }) end
  end
  checked(given)
  return function() return given end
end

---Refuses a function of position that lacks the grid's symmetry.
---@param grid ylem.Grid
---@param name string
---@param rank integer
---@param value fun(x: number, y: number, z: number): any
function supplied.check_symmetry(grid, name, rank, value)
  symmetry.check(grid, name, rank, function(x, y, z) return tensor.flatten(rank, value(x, y, z)) end)
end

---Sets a field of the matter, the gauge or the script.
---@param who string
---@param slice ylem.Slice
---@param name any
---@param given any
function supplied.fill_own(who, slice, name, given)
  local field = slice.own[name]
  if not field then
    local known = text.keys(slice.own)
    local hint = #known > 0 and text.suggest(name, known) or "it has no matter parts or fields of its own"
    check.fail("%s has the field '%s', but the simulation has not; %s", who, name, hint)
  end
  local value = supplied.as_function(who, name, field.rank, given)
  supplied.check_symmetry(slice.grid, name, field.rank, value)
  initial.fill(slice, { name }, function(values, at, x, y, z)
    for place, component in ipairs(tensor.flatten(field.rank, value(x, y, z))) do values[at + place] = component end
  end)
end

return supplied
