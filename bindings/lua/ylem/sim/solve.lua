-- sim:solve: a field from an elliptic equation.
local assign = require "ylem.sim.assign"
local check = require "ylem.util.check"
local core = require "ylem.core"
local covariance = require "ylem.formula.covariance"
local engine = require "ylem.sim.engine"
local equation = require "ylem.formula.equation"
local events = require "ylem.sim.events"
local gauge = require "ylem.sim.gauge"
local record = require "ylem.formula.record"
local text = require "ylem.util.text"

local solve = {}

---@class ylem.Solution
---@field residual number the largest that is left
---@field site number[] where that is
---@field steps integer of Newton's method
---@field iterations integer of the linear solver, in all

-- No script can give a field this name, which ends like a component's.
local PSI = "psi_x"

---@param sim ylem.Simulation
---@param name string
---@return { first: integer, rank: integer }
local function unknown(sim, name)
  local own = gauge.setting(sim).own
  local field = core.fields[name] or own[name]
  if not field or field.rank > 1 or name == "v" or name == "δw" then
    local names = { "psi", "W", "K", "alpha", "beta", "Gamma", "E", "P", unpack(text.keys(own)) }
    check.fail("sim:solve cannot solve for '%s'; %s", name, text.suggest(name, names))
  end
  assign.check_settable(sim, name, "sim:solve")
  return field
end

---@param sim ylem.Simulation
---@param what string
---@param field { first: integer, rank: integer }
---@param setting ylem.Setting
---@param residual function
---@param outside? number
---@return ylem.Solution
local function solve_stored(sim, what, field, setting, residual, outside)
  if outside and (field.rank > 0 or sim.grid:is_periodic()) then
    check.fail "sim:solve takes `outside` only for a scalar on a spherical or axial grid"
  end
  local linearised
  local recorded = record.values(setting, function(u)
    local residuals = record.components(what, field.rank, residual, u, setting)
    linearised = equation.linearise(what .. record.origin(residual), residuals, field, setting.symmetry, outside)
    return residuals
  end)
  covariance.check(what .. record.origin(residual), sim.grid, setting.own, field.rank, recorded)
  recorded.equation = linearised
  local solution, message = core.solve(engine.handle(sim), recorded)
  if not solution then check.fail("sim:solve changed nothing: %s", message) end
  return solution
end

---The equations for ψ are nearly linear in it, and far from that in W. So it is stored for the while.
---@param sim ylem.Simulation
---@param residual function
---@param outside? number
---@return ylem.Solution
local function solve_psi(sim, residual, outside)
  return gauge.with_scratch(sim, { [PSI] = "scalar" }, function()
    assign.unchecked(sim, { [PSI] = "psi" })
    local setting = gauge.setting(sim)
    local field = { first = setting.own[PSI].first, rank = 0, stands_for = core.fields.W.first }
    local in_psi = setmetatable({ psi = field }, { __index = setting })
    local solution = solve_stored(sim, "the equation for psi", field, in_psi, residual, outside)
    local lowest = check.ok(core.summarise(engine.handle(sim), record.scalar(setting, "psi", PSI)))
    if lowest.min <= 0 then
      check.fail(
        "sim:solve changed nothing: the solution has psi = %.3g at %s",
        lowest.min,
        text.point(lowest.min_site)
      )
    end
    assign.initial(sim, { psi = PSI }, "sim:solve changed nothing")
    return solution
  end)
end

---@param sim ylem.Simulation
---@param name string
---@param residual function
---@param outside? number
---@return ylem.Solution
local function solve_named(sim, name, residual, outside)
  check.value("sim:solve: the field's name", name, check.string)
  check.value("sim:solve: the residual", residual, check.func)
  if name == "psi" then return solve_psi(sim, residual, outside) end
  return solve_stored(sim, "the equation for " .. name, unknown(sim, name), gauge.setting(sim), residual, outside)
end

local OUTSIDE = { check.kind("a finite number", check.is_finite) }

---Changes a scalar or vector field until the residual is zero.
---@param sim ylem.Simulation
---@param name string
---@param residual fun(u: table): any
---@param options? { outside?: number }
---@return ylem.Solution
function solve.method(sim, name, residual, options)
  local outside = check.options("sim:solve", options, { outside = OUTSIDE }).outside
  local solution = solve_named(sim, name, residual, outside)
  events.emit("assigned", sim)
  return solution
end

---For initial data. With `scratch`, the unknown is no field of the simulation: it starts as `initial` or zero, and is
---gone once `set` has made its changes from it.
---@param sim ylem.Simulation
---@param name string
---@param residual fun(u: table): any
---@param options? { outside?: number, scratch?: "scalar"|"vector", initial?: ylem.Formula, set?: table }
---@return ylem.Solution
function solve.initial(sim, name, residual, options)
  options = check.options("solve", options, {
    outside = OUTSIDE,
    scratch = { check.choice("scalar", "vector") },
    initial = { record.kind },
    set = { check.table },
  })
  local function body()
    if options.initial then assign.initial(sim, { [name] = options.initial }) end
    local solution = solve_named(sim, name, residual, options.outside)
    if options.set then assign.initial(sim, options.set) end
    return solution
  end
  return options.scratch and gauge.with_scratch(sim, { [name] = options.scratch }, body) or body()
end

return solve
