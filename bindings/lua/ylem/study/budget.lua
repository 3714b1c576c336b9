-- An error bar, share by share, from runs whose settings are varied one at a time.
local settings_of = require "ylem.study.settings"

local budget = {}

local RATIO, SAFETY = settings_of.COARSENING, 1.5

---The variations. The step and the box are varied on a coarser grid, where that is cheaper. ε is not, since the
---spacing's error grows as 1/ε.
---@param problem ylem.Problem
---@param settings ylem.Settings
---@return { name: string, settings: ylem.Settings }[] the costliest first
function budget.variations(problem, settings)
  local coarse, all = settings_of.coarsened(settings, RATIO), {}
  local function add(name, base, changes)
    all[#all + 1] = { name = name, settings = settings_of.scaled(base, changes or {}) }
  end
  add("fine", settings)
  if problem.data == "growing_mode" then add("epsilon", settings, { epsilon = RATIO }) end
  add("step", coarse, settings_of.REMEDIES.step.change)
  add("box", coarse, settings_of.REMEDIES.box.change)
  add("coarse", coarse)
  add("coarsest", settings_of.coarsened(coarse, RATIO))
  all[#all].is_optional = true
  return all
end

---Richardson's estimate, at the order that three grids show. A shock lowers that from 4 towards 1.
---@param values table<string, number>
---@return number error, number order
local function spacing_error(values)
  local near, far = values.coarse - values.fine, (values.coarsest or values.coarse) - values.coarse
  local gain = near * far > 0 and math.max(RATIO, math.min(far / near, RATIO ^ 4)) or RATIO ^ 2
  -- Two grids may agree by chance, but not better than the third allows.
  return math.max(math.abs(near) / (gain - 1), math.abs(far) / (RATIO ^ 4 * (RATIO ^ 4 - 1))), math.log(gain, RATIO)
end

---@param values table<string, number> a result under each variation
---@return table<string, number> shares, number order of the spacing's
function budget.shares(values)
  local spacing, order = spacing_error(values)
  local shares = { spacing = SAFETY * spacing }
  for _, name in ipairs { "step", "box" } do
    shares[name] = SAFETY * math.abs(values[name] - values.coarse) / (1 - 1 / settings_of.REMEDIES[name].gain)
  end
  shares.epsilon = SAFETY * math.abs((values.epsilon or values.fine) - values.fine) / (RATIO ^ 2 - 1)
  return shares, order
end

---@param shares table<string, number>
---@return number
function budget.total(shares)
  return shares.spacing + shares.step + shares.epsilon + shares.box + (shares.bracket or shares.fit)
end

return budget
