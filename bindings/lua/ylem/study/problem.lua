-- What a study is asked about, and how a profile and a choice of settings become a simulation.
local check = require "ylem.util.check"
local fluids = require "ylem.matter.fluid"
local growing_mode = require "ylem.initial.growing_mode"
local horizon_crossing = require "ylem.initial.horizon_crossing"
local profiles = require "ylem.profile.profile"
local setup = require "ylem.grid"
local simulation = require "ylem.sim.simulation"
local tail = require "ylem.profile.tail"

---@class ylem.Problem
---@field data "growing_mode"|"horizon_crossing"
---@field fluid ylem.Fluid
---@field symmetry string
---@field grid? { n: integer, length: number, stretch: number } if the user chose it
---@field epsilon? number likewise
---@field slicing? ylem.SlicingSpec|function the one to try first
local Problem = {}
Problem.__index = Problem

---The options that all studies take.
---@type ylem.Schema
Problem.OPTIONS = {
  data = { check.choice("growing_mode", "horizon_crossing"), default = "growing_mode" },
  fluid = { fluids.kind },
  symmetry = { check.choice("spherical", "axial", "octant", "none"), default = "spherical" },
  slicing = { check.either(check.func, check.table) },
  grid = { check.table },
  epsilon = { check.positive },
  output = { check.path },
  overwrite = { check.boolean, default = false },
}

local GRID = {
  n = { check.integer(16, 2 ^ 20), required = true },
  length = { check.positive, required = true },
  stretch = { check.kind("at least 1", function(v) return check.is_finite(v) and v >= 1 end), default = 1 },
}

---@param options table
---@return ylem.Problem
function Problem.new(options)
  local problem = { data = options.data, fluid = options.fluid or fluids.new(), symmetry = options.symmetry }
  problem.slicing, problem.epsilon, problem.given_patience = options.slicing, options.epsilon, options.patience
  problem.grid = options.grid and check.options("a study's grid", options.grid, GRID)
  if options.epsilon and options.data ~= "growing_mode" then
    check.fail "a study takes epsilon only with growing-mode data"
  end
  return setmetatable(problem, Problem)
end

---The power of a comoving length that gives the time when it enters the Hubble radius, up to a factor.
---@return number
function Problem:entry_power() return (3 + 3 * self.fluid.w) / (1 + 3 * self.fluid.w) end

---The background's Hubble rate.
---@param t number
---@return number
function Problem:hubble_rate(t) return 1 / (1 + 1.5 * (1 + self.fluid.w) * t) end

---Roughly the exponent γ of critical collapse. It guides the choice of runs, and enters no result.
---@return number
function Problem:critical_exponent() return 0.106 + 0.74 * self.fluid.w + 0.1 * self.fluid.w ^ 3 end

---The grid for some settings, with lengths in units of `unit`.
---@param settings ylem.Settings
---@param unit number
---@return { n: integer, length: number, symmetry: string, stretch: number }
function Problem:grid_for(settings, unit)
  local core, growth = settings.core, settings.growth
  if self.symmetry == "spherical" or self.symmetry == "axial" then
    -- x = (core/growth) sinh(growth i), so that a wider box keeps the same cells inside.
    local far = growth * settings.reach / core
    local half = math.ceil(math.log(far + math.sqrt(far * far + 1)) / growth - 1e-6)
    local length = 2 * core / growth * math.sinh(growth * half)
    return { n = 2 * half, length = length * unit, symmetry = self.symmetry, stretch = length / (2 * half * core) }
  end
  local half = math.ceil(settings.reach / (settings.stretch * core) - 1e-6)
  local length = 2 * half * core * settings.stretch
  return { n = 2 * half, length = length * unit, symmetry = self.symmetry, stretch = settings.stretch }
end

---Cells times steps, up to a factor.
---@param settings ylem.Settings
---@return number
function Problem:work(settings)
  local half = self:grid_for(settings, 1).n / 2
  local cells = ({ spherical = half, axial = 4 * half ^ 2, octant = half ^ 3, none = 8 * half ^ 3 })[self.symmetry]
  return cells / (settings.core * settings.cfl)
end

---A round profile ends inside the box. Sound from beyond comes too late to matter, as the box's share will tell.
---@param profile ylem.Profile
---@param reach number in units of r_m
---@return ylem.Profile
local function confined(profile, reach)
  local r_m = profile.is_round and profiles.r_m(profile)
  return r_m and tail.tapered(profile, 0.65 * reach * r_m, 0.98 * reach * r_m) or profile
end

---@param profile ylem.Profile
---@param settings ylem.Settings
---@return ylem.Initial, number unit r_m of a growing mode, or R_c at horizon crossing
function Problem:initial_data(profile, settings)
  local copy = profiles.new {}
  for key, value in pairs(confined(profile, settings.reach)) do copy[key] = value end
  copy.is_free, copy.has_set_width = profile.is_free, self.data == "horizon_crossing" and profile.has_set_width
  if self.data == "growing_mode" then
    return growing_mode { profile = copy, epsilon = settings.epsilon }, 1 / settings.epsilon
  end
  local data = horizon_crossing { profile = copy, fit_width = not copy.has_set_width }
  return data, data.R_c or copy.has_set_width and profiles.extent(copy) or 1
end

---Times for the steps to land on while the peak is X Hubble radii wide. A step's error acts as a spatial curvature,
---whose effect grows by X² before the peak enters, so H Δt goes as 1/√X.
---@param settings ylem.Settings
---@param unit number
---@return number[]
function Problem:early_times(settings, unit)
  local times, t = {}, 0
  repeat
    local H = self:hubble_rate(t)
    local X = unit * H ^ (1 / self:entry_power())
    t = t + settings.early_step / (H * math.sqrt(X))
    times[#times + 1] = t
  until X < 1
  return times
end

---@param profile ylem.Profile
---@param settings ylem.Settings
---@param gauge { slicing?: any, shift?: any }
---@return ylem.Simulation
function Problem:simulation(profile, settings, gauge)
  local initial, unit = self:initial_data(profile, settings)
  local grid = setup.grid(self:grid_for(settings, unit))
  local sim = simulation.new {
    grid = grid,
    initial = initial,
    fluid = self.fluid,
    slicing = gauge.slicing,
    shift = gauge.shift,
    cfl = settings.cfl,
  }
  sim:every({ times = self:early_times(settings, unit) }, function() end)
  return sim
end

---1/H when a H R_c = 1. The mass within the Hubble radius is then half of it.
---@param sim ylem.Simulation
---@return number
function Problem:entry_time(sim) return (sim.initial.R_c or 1) ^ self:entry_power() end

---The time by which a run should have been decided: when sound has crossed the peak many times.
---@param sim ylem.Simulation
---@return number
function Problem:patience(sim)
  return self:entry_time(sim) * (self.given_patience or (8 / math.sqrt(self.fluid.w)) ^ self:entry_power())
end

---The settings as ylem.simulation would take them, for a report.
---@param settings ylem.Settings
---@param sim ylem.Simulation one that was made with them
---@return table
function Problem:describe(settings, sim)
  local grid = sim.grid
  return {
    data = self.data,
    w = self.fluid.w,
    symmetry = grid.symmetry,
    n = grid.n[1],
    length = grid.length[1],
    stretch = grid.stretch,
    epsilon = self.data == "growing_mode" and settings.epsilon or nil,
    cfl = settings.cfl,
    early_step = settings.early_step,
  }
end

return Problem
