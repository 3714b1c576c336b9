-- sim:refine and sim:levels, and the handles that move and remove boxes.
local boxes = require "ylem.grid.boxes"
local calls = require "ylem.sim.calls"
local check = require "ylem.util.check"
local core = require "ylem.core"
local refinement = require "ylem.sim.refinement"
local state = require "ylem.sim.state"
local text = require "ylem.util.text"

---@class ylem.Box
---@field centre? number[] these three are nil once it is removed
---@field size? number[]
---@field level? integer
local Box, box_kind = check.class "a box from sim:refine"

local SIM, NUMBER = {}, {} -- the keys of a handle

local own = state.register { name = "boxes", create = function() return {} end }

---@param sim ylem.Simulation
---@param number integer
---@return ylem.Box
local function handle_of(sim, number)
  own(sim)[number] = own(sim)[number] or setmetatable({ [SIM] = sim, [NUMBER] = number }, Box)
  return own(sim)[number]
end

---@param box ylem.Box
---@return ylem.Request?
local function request_of(box)
  for _, request in ipairs(refinement.requests(rawget(box, SIM))) do
    if request.number == rawget(box, NUMBER) then return request end
  end
end

---@param key any
---@return any
function Box:__index(key)
  local request = request_of(self) or {}
  if key == "centre" or key == "size" then return request[key] and { unpack(request[key]) } end
  return key == "level" and request.level or (key == "move" or key == "remove") and rawget(Box, key) or nil
end

---@param key any
function Box.__newindex(_, key) check.fail("box.%s cannot be assigned; use box:move", tostring(key)) end

---@return string
function Box:__tostring()
  if not self.level then return "removed box" end
  return ("box of size %g at %s, on level %d"):format(self.size[1], text.point(self.centre), self.level)
end

---The script's requests, with another in place of one, or without it.
---@param sim ylem.Simulation
---@param number integer
---@param replacement? ylem.Request
---@return ylem.Request[]
local function replaced(sim, number, replacement)
  local requests = {}
  for _, request in ipairs(refinement.requests(sim)) do
    requests[#requests + 1] = request.number ~= number and request or replacement
  end
  return requests
end

---A method that a resumed script repeats without the engine.
---@param change fun(sim: ylem.Simulation, is_repeated: boolean, ...): any
---@return ylem.Method
local function repeatable(change)
  return {
    call = function(sim, ...) return change(sim, false, ...) end,
    again = function(sim, ...) return change(sim, true, ...) end,
  }
end

local REFINE = repeatable(function(sim, is_repeated, given)
  local requests = { unpack(refinement.requests(sim)) }
  if #requests == core.max_boxes then check.fail("sim:refine: there can be %d boxes at most", core.max_boxes) end
  local request = boxes.request("sim:refine", sim.grid, given, requests)
  request.number, requests[#requests + 1] = refinement.next_number(sim), request
  refinement.set_requests("sim:refine", sim, requests, is_repeated)
  return handle_of(sim, request.number)
end)

local MOVE = repeatable(function(sim, is_repeated, box, given)
  local request = request_of(box)
  if not request then return is_repeated and box or check.fail "box:move: this box has been removed" end
  given = check.point.accepts(given) and { centre = given } or given
  local place = check.options("box:move", given, { centre = { check.point }, size = { boxes.SIZE } })
  if not next(place) then check.fail "box:move needs a centre or a size, as in box:move { 1, 0, 0 }" end
  local moved = { centre = { unpack(place.centre or request.centre) }, size = boxes.edges(place.size or request.size) }
  moved.level, moved.number = request.level, request.number
  refinement.set_requests("box:move", sim, replaced(sim, request.number, moved), is_repeated)
  return box
end)

local REMOVE = repeatable(
  function(sim, is_repeated, box)
    refinement.set_requests("box:remove", sim, replaced(sim, rawget(box, NUMBER)), is_repeated)
  end
)

---@param box any
---@param name string
---@return ylem.Simulation
local function owner(box, name)
  if not box_kind.accepts(box) then check.fail("call it with a colon, as in %s(...)", name) end
  return rawget(box, SIM)
end

---@param place number[]|{ centre?: number[], size?: number|number[] }
---@return ylem.Box
function Box:move(place) return calls.make(owner(self, "box:move"), "box:move", MOVE, self, place) end

function Box:remove() calls.make(owner(self, "box:remove"), "box:remove", REMOVE, self) end

function state.attributes.boxes(sim)
  local handles = {}
  for index, request in ipairs(refinement.requests(sim)) do handles[index] = handle_of(sim, request.number) end
  return handles
end

---The boxes on each level as they are now: merged, in whole cells, and with those of a policy.
---@param sim ylem.Simulation
---@return { centre: number[], size: number[], cells: integer }[][]
local function levels(sim)
  local all = {}
  for _, extent in ipairs(refinement.grid(sim).extents) do
    all[extent.level] = all[extent.level] or {}
    local box =
      { centre = { unpack(extent.centre) }, size = { unpack(extent.size) }, cells = boxes.cells(sim.grid, extent) }
    table.insert(all[extent.level], box)
  end
  return all
end

return { refine = REFINE, levels = levels }
