-- The settings of a study's runs: a first choice, the variations that measure their errors, and better ones.
local profiles = require "ylem.profile.profile"

local settings = {}

---@class ylem.Settings with lengths in units of r_m
---@field core number the central spacing
---@field growth number by how much each cell is wider than the last, far out
---@field stretch number of a periodic grid, in place of that
---@field levels integer of boxes, in place of either
---@field reach number half the box
---@field epsilon number
---@field cfl number
---@field early_step number H Δt when the peak enters the Hubble radius; it is shorter before

settings.COARSENING = 1.5 -- between the grids whose difference gives the spacing's error

-- The most that a study spends on one run: about 20 s on a spherical grid, and a few minutes on the others.
local MOST_WORK = { spherical = 3e6, axial = 8e6, octant = 8e6, none = 8e6 }

---How much narrower than a Gaussian's the edges of a profile are, from how fast r ζ′ changes with ln r.
---@param profile ylem.Profile
---@return number
local function sharpness(profile)
  local r_m, steepest, fastest = profile.curve and profiles.r_m(profile), 0, 0
  for index = -200, r_m and 100 or -201 do
    local r = r_m * math.exp(index / 150)
    local _, slope, curvature = profile.curve(r)
    steepest, fastest =
      math.max(steepest, math.abs(r * slope)), math.max(fastest, math.abs(r * (slope + r * curvature)))
  end
  return steepest > 0 and math.max(1, fastest / (2 * steepest)) or 1
end

---Whether the compaction is still felt where a box of the usual size would cut it off. Such a peak also takes longer
---to collapse, so that sound comes from farther away.
---@param profile ylem.Profile
---@return boolean?
local function has_tail(profile)
  local r_m = profile.curve and profiles.r_m(profile)
  local function steepness(r) return math.abs(r * select(2, profile.curve(r))) end
  return r_m and math.max(steepness(3.3 * r_m), steepness(4 * r_m)) > 0.02 * steepness(r_m)
end

---@param given ylem.Settings
---@param changes table<string, number> factors
---@return ylem.Settings
function settings.scaled(given, changes)
  local result = {}
  for name, value in pairs(given) do result[name] = value * (changes[name] or 1) end
  return result
end

---@param given ylem.Settings
---@param factor number above 1 for wider cells
---@return ylem.Settings
function settings.coarsened(given, factor) return settings.scaled(given, { core = factor, growth = factor }) end

---@param problem ylem.Problem
---@param wanted ylem.Settings
---@return ylem.Settings, boolean is_as_wanted
function settings.affordable(problem, wanted)
  local result = wanted
  while problem:work(result) > MOST_WORK[problem.symmetry] do result = settings.coarsened(result, 1.05) end
  return result, result == wanted
end

---A first choice, which the measured errors then correct. The smallest black hole to be resolved goes as the
---accuracy to the power γ, and the errors of space and time are of fourth order.
---@param problem ylem.Problem
---@param profile ylem.Profile
---@param accuracy number relative to the amplitude
---@return ylem.Settings
function settings.choose(problem, profile, accuracy)
  local level, sharp = accuracy / 1e-4, sharpness(profile)
  local wanted = {
    core = math.min(0.02 / math.sqrt(sharp), 0.007 * level ^ math.min(0.36, problem:critical_exponent())),
    growth = math.min(0.075, 0.048 * level ^ 0.26) / sharp,
    stretch = 6,
    levels = 0,
    reach = has_tail(profile) and 9 or 5,
    epsilon = problem.epsilon or math.min(0.1, 0.1 * level ^ 0.15) / math.sqrt(sharp),
    cfl = problem.slicing and 0.5 or 0.65, -- under 1+log the lapse is faster than light, and stable at more
    early_step = math.min(0.08, 0.033 * level ^ 0.28),
  }
  wanted.levels = problem:levels_for(wanted)
  return (settings.affordable(problem, wanted))
end

---The settings of the runs that count: those that were chosen, on the user's grid if there is one.
---@param problem ylem.Problem
---@param chosen ylem.Settings
---@return ylem.Settings
function settings.final(problem, chosen)
  local grid, result, steepness = problem.grid, settings.scaled(chosen, {}), 1
  if not grid then return chosen end
  for _ = 1, 60 do -- solves sinh(steepness) = stretch steepness
    local sinh = math.max(grid.stretch, 1.001) * steepness
    steepness = math.log(sinh + math.sqrt(sinh * sinh + 1))
  end
  result.core, result.growth = grid.length / (grid.n * grid.stretch), 2 * steepness / grid.n
  result.stretch, result.reach = grid.stretch, result.core * grid.n / 2 * grid.stretch * (1 - 1e-9)
  return result
end

---For each source of error: the change of settings that reduces it, and by which factor it should then fall.
---@type table<string, { change: table<string, number>, gain: number }>
settings.REMEDIES = {
  step = { change = { cfl = 1 / 1.5, early_step = 1 / 1.5 }, gain = 1.5 ^ 4 },
  epsilon = { change = { epsilon = 1 / 2 }, gain = 4 },
  box = { change = { reach = 1.5 }, gain = 2 },
}

---Settings under which no share should be above `allowed`.
---@param problem ylem.Problem
---@param given ylem.Settings
---@param shares table<string, number>
---@param allowed number
---@param order number of the spacing's error, as measured
---@return ylem.Settings
function settings.improved(problem, given, shares, allowed, order)
  local result = settings.coarsened(given, math.max(1 / 3, math.min(1, allowed / shares.spacing) ^ (1 / order)))
  for _, name in ipairs { "step", "epsilon", "box" } do
    local remedy, changes = settings.REMEDIES[name], {}
    -- A smaller ε is of no use while its share only mirrors the spacing's.
    local share = name ~= "epsilon" and shares[name] or problem.epsilon and 0 or shares.epsilon - shares.spacing
    local times = math.min(2, math.log(math.max(1, share / allowed)) / math.log(remedy.gain))
    for key, factor in pairs(remedy.change) do changes[key] = factor ^ times end
    result = settings.scaled(result, changes)
  end
  return result
end

return settings
