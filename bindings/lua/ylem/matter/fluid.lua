-- ylem.fluid: a perfect fluid.
local check = require "ylem.util.check"

local fluids = {}

---@class ylem.Fluid
---@field w number
---@field scheme "shock_capturing"|"central"
local Fluid
Fluid, fluids.kind = check.class "a fluid from ylem.fluid { ... }"

---@return string
function Fluid:__tostring() return ("fluid: w = %.4g, scheme = %s"):format(self.w, self.scheme) end

---@param options? { w?: number, scheme?: string }
---@return ylem.Fluid
function fluids.new(options)
  local in_range = check.kind("above 0 and at most 1", function(w) return type(w) == "number" and w > 0 and w <= 1 end)
  return setmetatable(
    check.options("ylem.fluid", options, {
      w = { in_range, default = 1 / 3 },
      scheme = { check.choice("shock_capturing", "central"), default = "shock_capturing" },
    }),
    Fluid
  )
end

return fluids
