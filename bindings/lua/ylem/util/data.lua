-- Plain data: nested tables of numbers, strings and booleans.
local data = {}

---A deep copy, and how many values it has. Objects, which have a metatable, are shared.
---@generic T
---@param value T
---@param copies? table<table, table> those made so far
---@return T, integer
function data.copy(value, copies)
  if type(value) ~= "table" or getmetatable(value) then return value, 1 end
  copies = copies or {}
  if copies[value] then return copies[value], 1 end
  local copy, size = {}, 1
  copies[value] = copy
  for key, part in next, value do
    local copied, part_size = data.copy(part, copies)
    copy[key], size = copied, size + part_size
  end
  return copy, size
end

---Equality, under which a NaN is itself.
---@param a any
---@param b any
---@return boolean
function data.is_same(a, b)
  if type(a) == "number" and type(b) == "number" then return a == b or (a ~= a and b ~= b) end
  return rawequal(a, b)
end

---Whether `whole` has all that `part` has, and perhaps more.
---@param whole any
---@param part any
---@return boolean
function data.includes(whole, part)
  if type(whole) ~= "table" or type(part) ~= "table" then return data.is_same(whole, part) end
  for key, value in next, part do
    if not data.includes(rawget(whole, key), value) then return false end
  end
  return true
end

---@param a any
---@param b any
---@return boolean
function data.equal(a, b) return data.includes(a, b) and data.includes(b, a) end

return data
