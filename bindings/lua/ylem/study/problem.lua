-- What a study is asked about, and how a profile and a choice of settings become a simulation.
local background = require "ylem.matter.background"
local check = require "ylem.util.check"
local data = require "ylem.util.data"
local fluids = require "ylem.matter.fluid"
local growing_mode = require "ylem.initial.growing_mode"
local horizon_crossing = require "ylem.initial.horizon_crossing"
local landmarks = require "ylem.sim.landmarks"
local parts = require "ylem.matter.parts"
local peak = require "ylem.initial.peak"
local profiles = require "ylem.profile.profile"
local refinement = require "ylem.sim.refinement"
local setup = require "ylem.grid"
local simulation = require "ylem.sim.simulation"
local tail = require "ylem.profile.tail"

---@class ylem.Problem
---@field data "growing_mode"|"horizon_crossing"
---@field fluid ylem.Fluid in units where H = 1 when a growing mode enters the Hubble radius
---@field matter? ylem.Part[]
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
  matter = { parts.kind },
  symmetry = { check.choice("spherical", "axial", "octant", "none"), default = "spherical" },
  slicing = { check.either(check.func, check.table) },
  grid = { check.table },
  epsilon = { check.positive },
  output = { check.path },
  overwrite = { check.boolean, default = false },
}

local FEWEST_IN_BOX, BOX_COST = 10, 1.3 -- the last is an update of its cells over one on a plain grid
local THINNEST = 1e-4 -- roughly the background's density when a run is decided, over that at entry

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
  problem.matter = options.matter
  problem.grid = options.grid and check.options("a study's grid", options.grid, GRID)
  if options.epsilon and options.data ~= "growing_mode" then
    check.fail "a study takes epsilon only with growing-mode data"
  end
  return setmetatable(problem, Problem)
end

---Roughly the exponent γ of critical collapse. It guides the choice of runs, and enters no result.
---@return number
function Problem:critical_exponent() return 0.106 + 0.74 * self.fluid.w + 0.1 * self.fluid.w ^ 3 end

---The grid for some settings, with lengths in units of `unit`.
---@param settings ylem.Settings
---@param unit number
---@return { n: integer, length: number, symmetry: string, stretch: number }
function Problem:grid_for(settings, unit)
  local core, growth = settings.core, settings.growth
  if settings.levels > 0 then
    local spacing = core * 2 ^ settings.levels
    local half = math.ceil(settings.reach / spacing - 1e-6)
    return { n = 2 * half, length = 2 * half * spacing * unit, symmetry = self.symmetry, stretch = 1 }
  end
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

---How many cells a box has from its peak to its edge. The spacing then grows with the radius as it would by stretching.
---@param settings ylem.Settings
---@return number
local function box_radius(settings) return math.max(FEWEST_IN_BOX, 2 / settings.growth) end

---Cells times steps, up to a factor.
---@param settings ylem.Settings
---@return number
function Problem:work(settings)
  local function cells(half)
    return ({ spherical = half, axial = 4 * half ^ 2, octant = half ^ 3, none = 8 * half ^ 3 })[self.symmetry]
  end
  local share = 2 ^ -settings.levels -- of the finest level's steps that the root takes
  local updates = share * cells(self:grid_for(settings, 1).n / 2)
    + BOX_COST * (2 - 2 * share) * cells(box_radius(settings))
  return updates / (settings.core * settings.cfl)
end

---How many levels of boxes should take the place of the stretch: none, unless they save half the work.
---@param settings ylem.Settings without any
---@return integer
function Problem:levels_for(settings)
  local is_elliptic = type(self.slicing) == "table" and self.slicing.equation
  if self.grid or is_elliptic or self.symmetry == "spherical" then return 0 end
  local nested = data.copy(settings)
  nested.levels = math.max(0, math.floor(math.log(settings.reach / (settings.core * box_radius(settings)), 2)))
  return self:work(nested) < self:work(settings) / 2 and nested.levels or 0
end

---Nests boxes about each peak.
---@param sim ylem.Simulation
---@param settings ylem.Settings
---@param unit number
local function refine(sim, settings, unit)
  local requests = {}
  for _, centre in ipairs(landmarks.stored_peaks(sim)) do
    for level = 1, settings.levels do
      local size = 2 * box_radius(settings) * settings.core * unit * 2 ^ (settings.levels - level)
      requests[#requests + 1] = { centre = centre, size = { size, size, size }, level = level, number = #requests + 1 }
    end
  end
  refinement.set_requests("a study", sim, requests)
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
---@return ylem.Initial
---@return number unit r_m of a growing mode, or R_c at horizon crossing
---@return ylem.Profile the one that the data hold
function Problem:initial_data(profile, settings)
  local copy = profiles.new {}
  for key, value in pairs(confined(profile, settings.reach)) do copy[key] = value end
  copy.is_free, copy.has_set_width = profile.is_free, self.data == "horizon_crossing" and profile.has_set_width
  if self.data == "growing_mode" then
    return growing_mode { profile = copy, epsilon = settings.epsilon }, 1 / settings.epsilon, copy
  end
  local initial = horizon_crossing { profile = copy, fit_width = not copy.has_set_width }
  return initial, initial.R_c or copy.has_set_width and profiles.extent(copy) or 1, copy
end

---The fluid in the units of a run. Whatever ε is, the peak then enters the Hubble radius at the same density.
---@param profile ylem.Profile
---@param unit number
---@param grid ylem.Grid
---@return ylem.Fluid
function Problem:fluid_for(profile, unit, grid)
  if self.data ~= "growing_mode" or not fluids.eos(self.fluid) then return self.fluid end
  local _, peaks = peak.fit(profile, "r_m", unit, grid)
  return background.started_earlier(self.fluid, peaks[1].R_c or 1)
end

---Times for the steps to land on while the peak is X Hubble radii wide. A step's error acts as a spatial curvature,
---whose effect grows by X² before the peak enters, so H Δt goes as 1/√X.
---@param fluid ylem.Fluid
---@param settings ylem.Settings
---@param unit number
---@return number[]
local function early_times(fluid, settings, unit)
  local times, t = {}, 0
  repeat
    local H, aH = background.hubble_rate(fluid, t)
    local X = unit * aH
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
  local initial, unit, held = self:initial_data(profile, settings)
  local grid = setup.grid(self:grid_for(settings, unit))
  local sim = simulation.new {
    grid = grid,
    initial = initial,
    fluid = self:fluid_for(held, unit, grid),
    matter = self.matter,
    slicing = gauge.slicing,
    shift = gauge.shift,
    cfl = settings.cfl,
  }
  if settings.levels > 0 then refine(sim, settings, unit) end
  sim:every({ times = early_times(sim.fluid, settings, unit) }, function() end)
  return sim
end

---1/H when a H R_c = 1. The mass within the Hubble radius is then half of it.
---@param sim ylem.Simulation
---@return number
function Problem.entry_time(_, sim) return background.entry_time(sim.fluid, sim.initial.R_c or 1) end

---The time by which a run should have been decided: when sound has crossed the peak many times.
---@param sim ylem.Simulation
---@return number
function Problem:patience(sim)
  local w = fluids.softest(self.fluid, THINNEST * fluids.BACKGROUND_DENSITY, fluids.BACKGROUND_DENSITY)
  return self:entry_time(sim) * (self.given_patience or (8 / math.sqrt(w)) ^ background.entry_power(w))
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
    equation_of_state = self.fluid.equation_of_state,
    symmetry = grid.symmetry,
    n = grid.n[1],
    length = grid.length[1],
    stretch = grid.stretch,
    levels = settings.levels > 0 and settings.levels or nil,
    finest_box = settings.levels > 0 and sim.boxes[settings.levels].size[1] or nil,
    epsilon = self.data == "growing_mode" and settings.epsilon or nil,
    cfl = settings.cfl,
    early_step = settings.early_step,
  }
end

return Problem
