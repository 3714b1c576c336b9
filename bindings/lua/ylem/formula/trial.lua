-- Evaluating a recorded formula in Lua, on made-up values of its leaves.
local Graph = require "ylem.formula.graph"

local trial = {}

---@alias ylem.Step { node: integer, name: string, a: integer, b: integer, c: integer, value: number }

local ROUNDING = 1e-12 -- a generous relative error for one operation

---@type table<string, fun(a: number, b: number, c: number): number>
local OPERATIONS = {
  negate = function(a) return -a end,
  add = function(a, b) return a + b end,
  subtract = function(a, b) return a - b end,
  multiply = function(a, b) return a * b end,
  divide = function(a, b) return a / b end,
  pow = function(a, b) return a ^ b end,
  less = function(a, b) return a < b and 1 or 0 end,
  where = function(a, b, c) return a > 0 and b or c end,
}
for name in ("abs sqrt exp log sin cos tan asin acos atan sinh cosh tanh floor"):gmatch "%S+" do
  local plain = math[name]
  OPERATIONS[name] = function(a) return plain(a) end
end
for name in ("atan2 fmod min max"):gmatch "%S+" do
  local plain = math[name]
  OPERATIONS[name] = function(a, b) return plain(a, b) end
end

---The nodes that the outputs depend on, operands first.
---@param recorded ylem.Recorded
---@param opens_averages boolean also what far values and means are taken of
---@return ylem.Step[]
function trial.steps(recorded, opens_averages)
  local graph, steps, listed = setmetatable({ nodes = recorded.nodes }, Graph), {}, {}
  local function list(node)
    if listed[node] then return end
    local name, a, b, c, value = graph:read(node)
    listed[node], steps[#steps + 1] = true, { node = node, name = name, a = a, b = b, c = c, value = value }
  end
  for _, root in ipairs(recorded.outputs) do graph:fold(root, list, opens_averages) end
  return steps
end

---A step's value, from those of earlier nodes. Nothing for a leaf, a far value or a mean.
---@param step ylem.Step
---@param values table<integer, number>
---@return number?
function trial.value(step, values)
  local operation = OPERATIONS[step.name]
  if operation then return operation(values[step.a], values[step.b], values[step.c]) end
  return step.name == "constant" and step.value or nil
end

---How far rounding could have moved each of these values.
---@param steps ylem.Step[]
---@param values table<integer, number>
---@return table<integer, number>
function trial.errors(steps, values)
  local errors = {}
  for _, step in ipairs(steps) do
    local value = values[step.node]
    local total = ROUNDING * math.abs(value)
    for _, operand in ipairs(OPERATIONS[step.name] and { step.a, step.b, step.c } or {}) do
      local exact = values[operand]
      for sign = -1, exact and 1 or -2, 2 do
        values[operand] = exact + sign * errors[operand]
        local moved = trial.value(step, values)
        if moved ~= value then total = total + math.abs(moved - value) / 2 end
      end
      values[operand] = exact
    end
    errors[step.node] = value - value == 0 and total or 0
  end
  return errors
end

return trial
