-- Checks on a horizon that need no reference: it is resolved, its area never falls, and it grows by what flows in.
local doubts = require "ylem.sim.doubts"
local flux_through = require "ylem.analysis.flux"
local gauge = require "ylem.sim.gauge"
local refinement = require "ylem.sim.refinement"
local text = require "ylem.util.text"

local audit = {}

---@class ylem.Account what is known of one black hole's past
---@field number integer
---@field centre number[]
---@field radius number
---@field t number
---@field steps integer
---@field mass number irreducible
---@field heaviest number
---@field flux? ylem.Flux
---@field unexplained number growth that the flux does not account for
---@field allowance number how much of that the gaps between looks may have caused
---@field doubts table<string, string> those that last, by kind

local FEWEST_CELLS = 5 -- in the radius of a horizon that can be trusted
local LARGEST_LOSS, LARGEST_MISMATCH = 0.01, 0.03 -- of the mass
local ROUND = 1.05 -- the largest ratio of radii at which gravitational waves add nothing that matters
local LONGEST_GAP, LARGEST_GAIN = 100, 0.1 -- in steps, and of the mass: the flux is not summed across more

---@param centre number[]
---@param radius number
---@return string
local function name_of(centre, radius)
  local rounded = {}
  for axis = 1, 3 do rounded[axis] = math.abs(centre[axis]) > 1e-3 * radius and centre[axis] or 0 end
  local is_central = rounded[1] == 0 and rounded[2] == 0 and rounded[3] == 0
  return is_central and "the horizon" or "the horizon at " .. text.point(rounded)
end

---@param sim ylem.Simulation
---@param surface table
---@return string?
local function coarseness(sim, surface)
  local cells = refinement.grid(sim):cells_across(surface.centre, surface.min_radius)
  if cells >= FEWEST_CELLS then return nil end
  return ("%s has a radius of only %.1f cells at t = %.4g, so its time and mass are unreliable; %s"):format(
    name_of(surface.centre, surface.min_radius),
    cells,
    sim.t,
    gauge.functions(sim).shift.rate and "raise n, or use a slower shift such as ylem.puncture.shift()"
      or "raise n or stretch"
  )
end

---Adds the growth since the last look, less the flux by the trapezoidal rule.
---@param now ylem.Account
---@param last ylem.Account
local function balance(now, last)
  local gain = now.mass - last.mass
  if not (now.flux and last.flux) or now.steps - last.steps > LONGEST_GAP or gain > LARGEST_GAIN * now.mass then
    return
  end
  local function inflow(flux) return flux.per_time * (now.t - last.t) + flux.per_radius * (now.radius - last.radius) end
  local before, after = inflow(last.flux), inflow(now.flux)
  now.unexplained = now.unexplained + gain - (before + after) / 2
  -- The rule's error is of third order in the gap, where the difference between its two ends is of second.
  local change = math.abs(after - before)
  now.allowance = now.allowance + change * math.min(0.5, change / (math.abs(before) + math.abs(after) + 1e-300))
end

---@param account ylem.Account
local function judge(account)
  local function doubt(kind, format, percent)
    account.doubts[kind] = ("%s %s by t = %.4g, so its mass is unreliable; raise n, or change the gauge"):format(
      name_of(account.centre, account.radius),
      format:format(100 * percent),
      account.t
    )
  end
  local loss, mismatch = 1 - account.mass / account.heaviest, math.abs(account.unexplained) / account.mass
  if loss > LARGEST_LOSS then doubt("area", "has lost %.2g%% of its area, which cannot fall,", 1 - (1 - loss) ^ 2) end
  if mismatch > LARGEST_MISMATCH + account.allowance / account.mass then
    doubt("flux", "differs by %.2g%% from the mass that has flowed through it", mismatch)
  end
end

---@param sim ylem.Simulation
---@param surface table
---@param last? ylem.Account
---@param number integer
---@return ylem.Account
local function account_for(sim, surface, last, number)
  local mass = math.sqrt(surface.area / (16 * math.pi))
  local is_round = surface.max_radius < ROUND * surface.min_radius
  local now = {
    number = number,
    centre = surface.centre,
    radius = surface.modes[1],
    t = sim.t,
    steps = sim.steps,
    mass = mass,
    heaviest = math.max(mass, last and last.heaviest or 0),
    flux = is_round and gauge.has_matter(sim) and flux_through(sim, surface) or nil,
    unexplained = last and last.unexplained or 0,
    allowance = last and last.allowance or 0,
    doubts = last and last.doubts or {},
  }
  if last then balance(now, last) end
  judge(now)
  return now
end

---Takes the accounts of the holes that a surface encloses out of a list, and returns the heaviest.
---@param grid ylem.Grid
---@param surface table
---@param accounts ylem.Account[]
---@return ylem.Account?
local function take_enclosed(grid, surface, accounts)
  local heaviest
  for index = #accounts, 1, -1 do
    if grid:separation(surface.centre, accounts[index].centre) < surface.max_radius + accounts[index].radius / 2 then
      local account = table.remove(accounts, index)
      heaviest = heaviest and heaviest.mass > account.mass and heaviest or account
    end
  end
  return heaviest
end

---A hole moves against the shift at its centre, and may have left its old place between two looks.
---@param sim ylem.Simulation
---@param surface table
---@param accounts ylem.Account[]
---@return ylem.Account? nearest of those that can have come this far, taken out of the list
local function take_moved(sim, surface, accounts)
  local function shift(u) return math.sqrt(u.beta[1] ^ 2 + u.beta[2] ^ 2 + u.beta[3] ^ 2) end
  local speed = accounts[1] and sim:at(shift, unpack(surface.centre))
  local nearest, least = nil, math.huge
  for index, account in ipairs(accounts) do
    local distance = sim.grid:separation(surface.centre, account.centre)
    local reach = 2 * speed * (sim.t - account.t)
    if distance < math.min(reach, least) then
      nearest, least = index, distance
    end
  end
  return nearest and table.remove(accounts, nearest)
end

---Gives a surface its `doubts`, and raises them.
---@param sim ylem.Simulation
---@param surface table
---@param account? ylem.Account
function audit.mark(sim, surface, account)
  local found = { coarse = coarseness(sim, surface) }
  for kind, message in pairs(account and account.doubts or {}) do found[kind] = message end
  surface.doubts = {}
  for index, kind in ipairs(text.keys(found)) do
    surface.doubts[index] = found[kind]
    doubts.raise(sim, ("%s %d"):format(kind, account and account.number or 1), found[kind])
  end
end

---A list of black holes that leaves out a trapped region says so.
---@param sim ylem.Simulation
---@param surfaces table[]
---@param missed number[][]
function audit.name_missed(sim, surfaces, missed)
  for _, centre in ipairs(missed) do
    local is_inside = false
    for _, surface in ipairs(surfaces) do
      is_inside = is_inside or sim.grid:separation(surface.centre, centre) < 2 * surface.max_radius
    end
    local message = "light is trapped about %s at t = %.4g, but no horizon was found there; raise n"
    if not is_inside then doubts.raise(sim, "missed", message:format(text.point(centre), sim.t)) end
  end
end

---Brings the accounts up to date with the horizons that are there now. A lost hole keeps its own.
---@param sim ylem.Simulation
---@param surfaces table[]
---@param earlier ylem.Account[]
---@return ylem.Account[]
function audit.update(sim, surfaces, earlier)
  local left, accounts, count = { unpack(earlier) }, {}, 0
  for _, account in ipairs(earlier) do count = math.max(count, account.number) end
  local enclosed = {}
  for index, surface in ipairs(surfaces) do enclosed[index] = take_enclosed(sim.grid, surface, left) end
  for index, surface in ipairs(surfaces) do
    local last = enclosed[index] or take_moved(sim, surface, left)
    count = count + (last and 0 or 1)
    accounts[index] = account_for(sim, surface, last, last and last.number or count)
    audit.mark(sim, surface, accounts[index])
  end
  for _, lost in ipairs(left) do
    accounts[#accounts + 1] = lost
    local message = "%s was lost after t = %.4g, but a black hole cannot vanish; raise n, or change the gauge"
    doubts.raise(sim, "lost " .. lost.number, message:format(name_of(lost.centre, lost.radius), lost.t))
  end
  return accounts
end

return audit
