-- Matter besides the fluid: a list of parts, each with evolved fields and a stress.
local check = require "ylem.util.check"
local text = require "ylem.util.text"

local parts = {}

---@class ylem.Part
---@field name string
---@field fields ylem.Fields
---@field stress fun(u: table): ylem.Value, ylem.Value[], ylem.Value[][] ρ, S_i and S_ij
---@field carry? fun(u: table, rho: ylem.Value): table<string, any> the values of fields that add this density
---@field potential? fun(u: table): ylem.Value for naming what differs between two runs

local PART = {
  name = { check.string },
  fields = { check.table, default = {} },
  stress = { check.func, required = true },
  carry = { check.func },
  potential = { check.func },
}

parts.kind = check.kind("a list of parts, such as { ylem.matter.scalar { ... } }", function(v)
  local count = 0
  for _ in pairs(type(v) == "table" and v or {}) do count = count + 1 end
  return type(v) == "table" and count == #v
end)

---A checked copy of the list, or nil if it is empty.
---@param given? table[]
---@return ylem.Part[]?
function parts.read(given)
  local list = {}
  for index, part in ipairs(given or {}) do
    local name = ("matter[%d]"):format(index)
    if type(part) ~= "table" then
      check.fail("%s must be a table with `fields` and `stress`, not %s", name, text.value(part))
    end
    list[index] = check.options(name, part, PART)
    list[index].name = list[index].name or name
  end
  return list[1] and list
end

---The first part that can carry the density of initial data.
---@param list? ylem.Part[]
---@return ylem.Part?
function parts.carrier(list)
  for _, part in ipairs(list or {}) do
    if part.carry then return part end
  end
end

return parts
