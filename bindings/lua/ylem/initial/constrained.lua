-- ylem.initial.constrained: a conformally flat slice that satisfies both constraints for the matter that is given.
local calculus = require "ylem.formula.calculus"
local check = require "ylem.util.check"
local fluids = require "ylem.matter.fluid"
local hamiltonian = require "ylem.initial.constrained_hamiltonian"
local initial = require "ylem.initial.initial"
local process = require "ylem.util.process"
local supplied = require "ylem.initial.supplied"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"

local WHO = "ylem.initial.constrained"
local RANKS = { density = 0, contrast = 0, velocity = 1, psi = 0 }
local FLAT = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } }
local DEFAULTS = { velocity = { 0, 0, 0 }, psi = 1 }
local RINGS = 64 -- of the sphere on which the mass is measured
local MOST_RESIDUAL = 0.01 -- of the largest 16πρ

local SCALAR = check.either(check.number, check.func)
local OPTIONS = {
  density = { SCALAR },
  contrast = { SCALAR },
  velocity = { check.either(check.point, check.func) },
  fields = { supplied.BY_NAME, default = {} },
  psi = { SCALAR },
  branch = { check.choice("weak", "strong") },
  expanding = { check.boolean, default = true },
  centre = { check.point },
}

---@param options table
---@param slice ylem.Slice
local function check_against(options, slice)
  local has_density = options.density or options.contrast
  if slice.fluid and not has_density then
    check.fail("%s needs a density or a contrast, unless the simulation has fluid = false", WHO)
  elseif not slice.fluid and (has_density or options.velocity) then
    check.fail("%s has a density, a contrast or a velocity, but the simulation has fluid = false", WHO)
  end
end

---@param complaint string with a place for the value
---@param value number
---@param ... number the point
local function refuse(complaint, value, ...)
  check.fail("%s: %s at %s", WHO, complaint:format(value), text.point { ... })
end

---The fluid's ρ and S_i in the orthonormal frame, where neither depends on ψ.
---@param data table<string, function>
---@param fluid ylem.Fluid
---@param ... number the point
---@return number, number[]
local function fluid_at(data, fluid, ...)
  local rho0 = data.density and data.density(...) or initial.BACKGROUND_DENSITY * (1 + data.contrast(...))
  local v = data.velocity(...)
  local speed = math.sqrt(v[1] ^ 2 + v[2] ^ 2 + v[3] ^ 2)
  if rho0 <= 0 then refuse("the fluid's density must be positive, but is %.3g", rho0, ...) end
  if speed >= 1 then refuse("the fluid's speed must be below 1, but is %.3g", speed, ...) end
  return tensor.conserved(rho0, v, FLAT, 1, fluids.w_at(fluid, rho0))
end

---@param slice ylem.Slice
---@param data table<string, function>
local function fill(slice, data)
  initial.fill(slice, slice.fluid and { "W", "K", "E", "P" } or { "W", "K" }, function(values, at, x, y, z)
    local psi = data.psi(x, y, z)
    if psi <= 0 then refuse("psi must be positive, but is %.3g", psi, x, y, z) end
    values[at + 1], values[at + 2] = psi ^ -2, 0
    if not slice.fluid then return end
    local rho, S = fluid_at(data, slice.fluid, x, y, z)
    values[at + 3] = psi ^ 6 * rho
    for i = 1, 3 do values[at + 3 + i] = psi ^ 8 * S[i] end
  end)
end

---M = −(1/2π) ∮ ∂_r ψ dS, on the largest sphere in the box of a spherical or axial grid.
---@param slice ylem.Slice
---@return number
local function enclosed_mass(slice)
  local r, points, total = math.min(unpack(slice.grid.length)) / 2, {}, 0
  local function radial_slope(u) return (u.x * calculus.d(u.psi, 1) + u.z * calculus.d(u.psi, 3)) / r end
  for ring = 1, RINGS do
    local height = (2 * ring - 1) / RINGS - 1
    points[3 * ring - 2], points[3 * ring - 1], points[3 * ring] = r * math.sqrt(1 - height ^ 2), 0, r * height
  end
  for _, slope in ipairs(slice.sample(radial_slope, points)) do total = total - slope end
  return 2 * r * r * total / RINGS
end

---Adds what is left of the constraints on this grid.
---@param report table
---@param slice ylem.Slice
local function add_residuals(report, slice)
  local function momentum(u)
    return u.W * math.sqrt(tensor.sum(function(i) return u.momentum[i] ^ 2 end))
  end
  report.hamiltonian = slice.summarise(function(u) return math.abs(u.hamiltonian) end).max
  report.momentum = slice.summarise(momentum).max
  local scale = slice.summarise(function(u) return 16 * math.pi * math.abs(u.rho) + u.K ^ 2 end).max
  local worst = math.max(report.hamiltonian, report.momentum)
  if worst <= MOST_RESIDUAL * scale then return end
  local doubt = "the grid does not resolve the initial data: the constraints are violated by %.2g%% of their terms"
  report.doubts = { doubt:format(100 * worst / scale) }
  process.warn("%s", report.doubts[1])
end

---@param options? table see docs/reference.md
---@return ylem.Initial
return function(options)
  options = check.options(WHO, options, OPTIONS)
  if options.density and options.contrast then check.fail("%s takes a density or a contrast, not both", WHO) end
  if options.psi and options.branch then check.fail("%s takes psi or a branch on which to find it, not both", WHO) end
  local data, sign = {}, options.expanding and -1 or 1
  for _, name in ipairs(text.keys(RANKS)) do
    local given = options[name] or DEFAULTS[name]
    data[name] = given and supplied.as_function(WHO, name, RANKS[name], given)
  end
  local function apply(slice)
    check_against(options, slice)
    for _, name in ipairs(text.keys(data)) do supplied.check_symmetry(slice.grid, name, RANKS[name], data[name]) end
    fill(slice, data)
    for _, name in ipairs(text.keys(options.fields)) do supplied.fill_own(WHO, slice, name, options.fields[name]) end
    slice.start_parts()
    local report = { kind = "constrained", centre = options.centre }
    if options.psi then
      hamiltonian.solve_for_K(slice, sign)
    else
      report.branch = options.branch or "weak"
      report.K = hamiltonian.solve_for_psi(slice, sign, report.branch)
    end
    report.mass = not slice.grid:is_periodic() and enclosed_mass(slice) or nil
    add_residuals(report, slice)
    return report
  end
  return initial.new { kind = "constrained", apply = apply }
end
