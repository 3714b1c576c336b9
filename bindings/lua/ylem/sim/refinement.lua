-- A simulation's boxes: those that the script asks for, and those of a policy.
local boxes = require "ylem.grid.boxes"
local check = require "ylem.util.check"
local core = require "ylem.core"
local data = require "ylem.util.data"
local engine = require "ylem.sim.engine"
local events = require "ylem.sim.events"
local process = require "ylem.util.process"
local state = require "ylem.sim.state"

local refinement = {}

---@class ylem.Refinement
---@field requests ylem.Request[] the script's. A list is replaced, never changed
---@field planned ylem.Extent[] the policy's
---@field count integer of all the requests that there have been
---@field grid ylem.Grid with the boxes that the engine has
---@field given ylem.Grid which --check may have shrunk for the engine
---@field start_over? fun(extents: ylem.Extent[]) while the fields are still the initial data

---@param piece ylem.Refinement
---@param sim ylem.Simulation
local function read_engine(piece, sim) piece.grid = sim.grid:with((core.boxes(engine.handle(sim)))) end

---The requests of another script get numbers that no box of this one has.
---@param piece ylem.Refinement
---@param saved table
---@param occasion ylem.Occasion
local function adopt(piece, saved, occasion)
  if occasion == "resume" and not data.equal(saved.requests, piece.requests) then
    process.warn "the checkpoint's boxes are not the script's, and stay as they are"
  end
  piece.requests, piece.planned = saved.requests, saved.planned
  for _, request in ipairs(piece.requests) do
    if request.number > piece.count then request.number = -request.number end
  end
end

local own = state.register {
  name = "refinement",
  create = function() return { requests = {}, planned = {}, count = 0 } end,
  save = function(piece) return { requests = piece.requests, planned = piece.planned, first = piece.given.refine } end,
  check = function(piece, saved)
    if data.equal(saved and saved.first or {}, piece.given.refine) then return end
    check.fail "the checkpoint's grid has other boxes; resume with the `refine` that run.json gives"
  end,
  hold = function(piece) return piece.requests end,
  release = function(piece, held) piece.requests = held end,
  restore = function(piece, saved, sim, occasion)
    read_engine(piece, sim)
    piece.start_over = nil
    adopt(piece, saved or { requests = {}, planned = piece.grid.extents }, occasion)
  end,
}

for _, event in ipairs { "assigned", "stepped" } do
  events.on(event, function(sim) own(sim).start_over = nil end)
end

---Once the engine has the grid's own boxes.
---@param sim ylem.Simulation
---@param given ylem.Grid
function refinement.start(sim, given)
  local piece = own(sim)
  piece.given, piece.count, piece.requests = given, #given.refine, (data.copy(given.refine))
  for number, request in ipairs(piece.requests) do request.number = number end
  read_engine(piece, sim)
end

---@param sim ylem.Simulation
---@param start_over? fun(extents: ylem.Extent[]) evaluates the initial data again, on other boxes
function refinement.offer_start(sim, start_over) own(sim).start_over = start_over end

---The grid as it is now. `sim.grid` stays as it was given.
---@param sim ylem.Simulation
---@return ylem.Grid
function refinement.grid(sim) return own(sim).grid end

---Runs `body` as if the engine had these boxes, which it is about to be given.
---@param sim ylem.Simulation
---@param extents ylem.Extent[]
---@param body function
local function assume(sim, extents, body)
  local piece = own(sim)
  local earlier = piece.grid
  piece.grid = sim.grid:with(extents)
  check.finally(function(failure) piece.grid = failure and earlier or piece.grid end, body, extents)
end

---Gives the engine other boxes, or else changes nothing.
---@param who string
---@param sim ylem.Simulation
---@param requests ylem.Request[]
---@param planned ylem.Extent[]
---@return boolean has_changed
local function regrid(who, sim, requests, planned)
  local piece = own(sim)
  local extents = boxes.extents(who, piece.given, requests)
  for _, extent in ipairs(sim.grid == piece.given and planned or {}) do extents[#extents + 1] = extent end
  extents = boxes.arranged(who, piece.given, extents)
  local has_changed = sim.grid == piece.given and not data.equal(extents, piece.grid.extents)
  if has_changed then
    assume(sim, extents, piece.start_over or function()
      local done, message = core.refine(engine.handle(sim), extents)
      if not done then check.fail("%s changed nothing: %s", who, message) end
    end)
  end
  piece.requests, piece.planned = requests, planned
  return has_changed
end

---@param sim ylem.Simulation
---@return ylem.Request[]
function refinement.requests(sim) return own(sim).requests end

---@param who string
---@param sim ylem.Simulation
---@param requests ylem.Request[]
---@param is_repeated? boolean by a resumed script, whose checkpoint has the boxes already
function refinement.set_requests(who, sim, requests, is_repeated)
  local piece = own(sim)
  if not is_repeated then regrid(who, sim, requests, piece.planned) end
  piece.requests = requests
  for _, request in ipairs(requests) do piece.count = math.max(piece.count, request.number) end
end

---@param sim ylem.Simulation
---@return integer
function refinement.next_number(sim) return own(sim).count + 1 end

---@param sim ylem.Simulation
---@return ylem.Extent[]
function refinement.planned(sim) return own(sim).planned end

---@param who string
---@param sim ylem.Simulation
---@param planned ylem.Extent[]
---@return boolean has_changed
function refinement.set_planned(who, sim, planned) return regrid(who, sim, own(sim).requests, planned) end

return refinement
