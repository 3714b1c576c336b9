-- Vectors and symmetric tensors as nested lists, of numbers or of symbols.
local check = require "ylem.util.check"
local text = require "ylem.util.text"

local tensor = {}

---By rank, the indices of each stored component.
tensor.INDICES = {
  [0] = { {} },
  { { 1 }, { 2 }, { 3 } },
  { { 1, 1 }, { 1, 2 }, { 1, 3 }, { 2, 2 }, { 2, 3 }, { 3, 3 } },
}
tensor.SLOT = { { 1, 2, 3 }, { 2, 4, 5 }, { 3, 5, 6 } }

---"", "_x" or "_xy"
---@param indices integer[]
---@return string
function tensor.suffix(indices)
  return (#indices > 0 and "_" or "") .. table.concat(indices):gsub("%d", { ["1"] = "x", ["2"] = "y", ["3"] = "z" })
end

local function refuse_arithmetic()
  check.fail "a vector or tensor stands where a scalar must; take one component, as in u.beta[1] or u.gamma[1][2]"
end

local Guarded = {
  __index = function(_, key) check.fail("components are numbered 1, 2 and 3, not %s", text.value(key)) end,
}
for event in ("add sub mul div pow mod unm lt le"):gmatch "%S+" do
  Guarded["__" .. event] = refuse_arithmetic
end

---Nests a list of stored components.
---@generic T
---@param rank integer
---@param c T[]
---@param is_guarded? boolean whether misuse should raise a helpful error
---@return T|T[]|T[][]
function tensor.nest(rank, c, is_guarded)
  local meta = is_guarded and Guarded or nil
  local function row(a, b, last) return setmetatable({ c[a], c[b], c[last] }, meta) end
  if rank == 0 then return c[1] end
  return rank == 1 and row(1, 2, 3) or setmetatable({ row(1, 2, 3), row(2, 4, 5), row(3, 5, 6) }, meta)
end

---A guarded tensor, from a function of the indices and of the component's place in storage.
---@param rank integer
---@param component fun(i: integer?, j: integer?, place: integer): any
---@return any
function tensor.build(rank, component)
  local components = {}
  for place, indices in ipairs(tensor.INDICES[rank]) do
    components[place] = component(indices[1], indices[2], place)
  end
  return tensor.nest(rank, components, true)
end

---@param value any
---@return integer
function tensor.rank(value)
  if type(value) ~= "table" then return 0 end
  return type(rawget(value, 1)) == "table" and 2 or 1
end

---The stored components of a nested value, or nil if it is not of this rank.
---@param rank integer
---@param value any
---@return any[]?
function tensor.flatten(rank, value)
  local components = {}
  for place, indices in ipairs(tensor.INDICES[rank]) do
    local part = value
    for _, index in ipairs(indices) do
      if type(part) ~= "table" or #part ~= 3 then return nil end
      part = rawget(part, index)
    end
    if type(part) ~= "number" and type(part) ~= "cdata" then return nil end
    components[place] = part
  end
  return components
end

tensor.SHAPE = { [0] = "one value", "a list of three components", "three rows of three components" }

---The inverse of a symmetric matrix times its determinant.
---@param m any[][]
---@return any[][]
function tensor.adjugate(m)
  return tensor.build(2, function(i, j)
    local i1, i2, j1, j2 = i % 3 + 1, (i + 1) % 3 + 1, j % 3 + 1, (j + 1) % 3 + 1
    return m[i1][j1] * m[i2][j2] - m[i1][j2] * m[i2][j1]
  end)
end

---@generic T
---@param term fun(i: integer): T
---@return T
function tensor.sum(term) return term(1) + term(2) + term(3) end

---The fluid's E and P_j, from its rest density and velocity. Faster than light, E comes out negative.
---@generic T
---@param rho0 T
---@param v T[]
---@param metric T[][] γ_ij
---@param W T
---@param w number
---@return T, T[]
function tensor.conserved(rho0, v, metric, W, w)
  local lowered = tensor.build(1, function(i)
    return tensor.sum(function(j) return metric[i][j] * v[j] end)
  end)
  local inertia = (1 + w) * rho0 / (1 - tensor.sum(function(i) return lowered[i] * v[i] end))
  return (inertia - w * rho0) / W ^ 3, tensor.build(1, function(i) return inertia * lowered[i] / W ^ 3 end)
end

return tensor
