-- ylem.profile.sum: several profiles at once. As it is widened, its peaks move apart.
local check = require "ylem.util.check"
local profile = require "ylem.profile.profile"

---@param first ylem.Jet
---@param second ylem.Jet
---@return ylem.Jet
local function added(first, second)
  return function(x, y, z)
    local a, ax, ay, az, axx, axy, axz, ayy, ayz, azz = first(x, y, z)
    local b, bx, by, bz, bxx, bxy, bxz, byy, byz, bzz = second(x, y, z)
    return a + b, ax + bx, ay + by, az + bz, axx + bxx, axy + bxy, axz + bxz, ayy + byy, ayz + byz, azz + bzz
  end
end

---ζ = the sum of several profiles, each at its own centre and with its own width.
---@param parts ylem.Profile[]
---@return ylem.Profile
return function(parts)
  check.value("the argument of ylem.profile.sum", parts, check.list(profile.kind))
  if #parts == 0 then check.fail "ylem.profile.sum needs at least one profile" end
  for index, part in ipairs(parts) do
    if part.is_free then check.fail("ylem.profile.sum: part %d needs a width of its own, such as sigma", index) end
  end
  local result = profile.new { doubts = {} }
  for _, part in ipairs(parts) do
    for _, doubt in ipairs(part.doubts or {}) do table.insert(result.doubts, doubt) end
  end
  function result.build(scale, grid, needs_hessian)
    local total
    for _, part in ipairs(parts) do
      local jet = part.build(scale, grid, needs_hessian, scale)
      total = total and added(total, jet) or jet
    end
    return total
  end
  function result.height(scale, grid)
    local heights = {}
    for index, part in ipairs(parts) do
      heights[index] = part.height and part.height(scale, grid) or part.build(scale, grid, false, scale)
    end
    return function(x, y, z)
      local total = 0
      for index = 1, #heights do total = total + heights[index](x, y, z) end
      return total
    end
  end
  function result.seeds(scale, grid)
    local seeds = {}
    for _, part in ipairs(parts) do
      local size = not part.seeds and profile.r_m(part)
      local own = size and { { centre = profile.scaled(part.centre, scale), size = size * scale } }
      for _, seed in ipairs(own or part.seeds and part.seeds(scale, grid) or {}) do
        seeds[#seeds + 1] = { centre = seed.centre, size = seed.size } -- a part's summit is not the sum's
      end
    end
    return seeds
  end
  function result.extent()
    local size, most = nil, 0
    for _, part in ipairs(parts) do
      local own, change = profile.extent(part)
      if own and change > most then
        size, most = own, change
      end
    end
    return size, most
  end
  return result
end
