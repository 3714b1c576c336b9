-- ylem.shift: the shift conditions that come with ylem. Copy one to make your own.
local check = require "ylem.util.check"
local functions = require "ylem.formula.functions"

local shift = {}

---@param options? table takes none
---@return ylem.ShiftSpec
function shift.zero(options)
  if options ~= nil and (type(options) ~= "table" or next(options)) then
    check.fail "ylem.shift.zero takes no options"
  end
  return { name = "zero" }
end

---@param component fun(i: integer): ylem.Value
---@return ylem.Value[]
local function vector(component) return { component(1), component(2), component(3) } end

---The Gamma driver. With c the speed of light on the grid far away,
---  first order:   (∂t − β·∂) β = strength c² Γ̄ − damping c β
---  second order:  (∂t − β·∂) β = strength c² B,   (∂t − β·∂) B = (∂t − β·∂) Γ̄ − damping c B
---Around a lone black hole c = 1. In a universe c falls as 1/a, so the steps can keep growing.
---@param options? { order?: 1|2, strength?: number, damping?: number|fun(u: table): ylem.Value }
---@return ylem.ShiftSpec
function shift.gamma_driver(options)
  options = check.options("ylem.shift.gamma_driver", options, {
    order = { check.integer(1, 2), default = 1 },
    strength = { check.positive, default = 0.75 },
    damping = { check.either(check.not_negative, check.func), default = 1 },
  })
  local function coefficients(u)
    local c = functions.far(u.alpha * u.W)
    local damping = type(options.damping) == "function" and options.damping(u) or options.damping
    return options.strength * c * c, damping * c
  end
  local function first_order(u)
    local drive, damping = coefficients(u)
    return vector(function(i) return drive * u.Gamma[i] - damping * u.beta[i] end)
  end
  local function second_order(u)
    local drive = coefficients(u)
    return vector(function(i) return drive * u.B[i] end)
  end
  local function B_rate(u)
    local _, damping = coefficients(u)
    return vector(function(i) return u.rate.Gamma[i] - damping * u.B[i] end)
  end
  if options.order == 1 then return { name = "gamma_driver (first order)", rate = first_order } end
  local B = { vector = true, rate = B_rate }
  return { name = "gamma_driver (second order)", rate = second_order, fields = { B = B } }
end

return shift
