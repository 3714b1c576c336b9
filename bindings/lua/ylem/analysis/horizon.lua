-- sim:horizon and sim:horizons: the black holes, followed from one look to the next.
local Search = require "ylem.analysis.search"
local audit = require "ylem.analysis.audit"
local check = require "ylem.util.check"
local core = require "ylem.core"
local events = require "ylem.sim.events"
local landmarks = require "ylem.sim.landmarks"
local state = require "ylem.sim.state"

local horizon = { methods = {} }

---@class ylem.Horizon
---@field radius number the mean coordinate radius
---@field area number
---@field mass number Christodoulou's
---@field irreducible_mass number
---@field spin number J/M²
---@field angular_momentum number[]
---@field centre number[]
---@field circumferences { xy: number, xz: number, yz: number }
---@field doubts string[]

local DEGREE = 8

-- The last search: its surfaces, from which the next one starts, and the accounts of the holes.
local own = state.register_data("horizons", function() return { surfaces = {} } end)

-- After the script has set fields, what is known of the past says nothing of the present.
for _, event in ipairs { "assigned", "started_over" } do
  events.on(event, function(sim)
    own(sim).steps, own(sim).accounts = nil, nil
  end)
end

---@param image { centre: number[], signs: integer[], surface: table }
---@param t number
---@return ylem.Horizon
local function describe(image, t)
  local surface, x, y, z = image.surface, unpack(image.signs)
  local J, irreducible = surface.spin, math.sqrt(surface.area / (16 * math.pi))
  local size = math.sqrt(J[1] ^ 2 + J[2] ^ 2 + J[3] ^ 2)
  local mass = math.sqrt(irreducible ^ 2 + size ^ 2 / (4 * irreducible ^ 2))
  local around = surface.circumferences
  return {
    t = t,
    radius = surface.modes[1],
    min_radius = surface.min_radius,
    max_radius = surface.max_radius,
    area = surface.area,
    mass = mass,
    irreducible_mass = irreducible,
    spin = size / mass ^ 2,
    angular_momentum = { y * z * J[1], z * x * J[2], x * y * J[3] },
    centre = image.centre,
    circumferences = { yz = around[1], xz = around[2], xy = around[3] },
    residual = surface.residual,
    doubts = { unpack(surface.doubts or {}) },
  }
end

---@param sim ylem.Simulation
---@param options { centre?: number[], radius?: number, degree?: integer }
---@param known table[]
---@return { surfaces: table[], why: string, is_near?: boolean, steps: integer }
local function search(sim, options, known)
  local quest, centre = Search.new(sim, options.degree or DEGREE), options.centre or landmarks.peaks(sim)[1]
  if sim.grid.symmetry == "planar" then
    quest.why = "no horizon: a planar slice has no closed surfaces of symmetry"
  elseif options.radius then
    quest:try(centre, { options.radius })
  elseif options.centre then
    quest:around(centre)
  else
    quest:everywhere(known)
  end
  return {
    surfaces = quest:outermost(),
    why = quest.why,
    is_near = quest.is_near,
    missed = quest.missed,
    steps = sim.steps,
  }
end

---What is known of the black holes at this step.
---@param sim ylem.Simulation
---@return { surfaces: table[], why: string }
local function track(sim)
  local piece = own(sim)
  if piece.steps == sim.steps then return piece end
  local now = search(sim, {}, piece.surfaces)
  piece.accounts = audit.update(sim, now.surfaces, piece.accounts or {})
  piece.surfaces, piece.why, piece.missed, piece.is_near, piece.steps =
    now.surfaces, now.why, now.missed, now.is_near, now.steps
  return piece
end

---Whether the last search met a surface that was almost trapped.
---@param sim ylem.Simulation
---@return boolean?
function horizon.is_near(sim) return own(sim).is_near end

---Every outermost apparent horizon, heaviest first; and if there is none, why.
---@param sim ylem.Simulation
---@param options? { centre?: number[], radius?: number, degree?: integer }
---@return ylem.Horizon[], string?
function horizon.methods.horizons(sim, options)
  options = check.options(
    "sim:horizon",
    options,
    { centre = { check.point }, radius = { check.positive }, degree = { check.integer(0, core.max_degree) } }
  )
  local result, horizons = next(options) and search(sim, options, {}) or track(sim), {}
  for _, surface in ipairs(result.surfaces) do
    if not surface.doubts then audit.mark(sim, surface) end
    local images = landmarks.images(sim.grid, surface.centre, surface.min_radius / 2)
    for index = 1, (options.centre or options.radius) and 1 or #images do
      images[index].surface = surface
      horizons[#horizons + 1] = describe(images[index], sim.t)
    end
  end
  if #horizons == 0 then return horizons, result.why end
  audit.name_missed(sim, result.surfaces, result.missed or {})
  return horizons
end

---The heaviest black hole; or nil, and why there is none.
---@param sim ylem.Simulation
---@param options? { centre?: number[], radius?: number, degree?: integer }
---@return ylem.Horizon?, string?
function horizon.methods.horizon(sim, options)
  local all, why = horizon.methods.horizons(sim, options)
  if why then return nil, why end
  return all[1]
end

events.on("result", function(sim, result) result.horizon = horizon.methods.horizon(sim) end)

return horizon
