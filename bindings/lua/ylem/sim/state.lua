-- The one list of all that a simulation holds. Each piece has an owner, which alone can reach it, and which says here
-- how it is saved and restored. Marks, checkpoints and resuming all go through this list.
local state = {}

---Why a state is saved: for sim:rewind, for sim:restore, or for --resume.
---@alias ylem.Occasion "rewind"|"restore"|"resume"

---@class ylem.Owner
---@field name string its key in the notes of a checkpoint
---@field create fun(sim: ylem.Simulation): table makes the piece, when it is first wanted
---@field save? fun(piece: table, sim: ylem.Simulation, occasion: ylem.Occasion): any what JSON can hold
---@field hold? fun(piece: table): any for a mark, what JSON cannot hold
---@field check? fun(piece: table, saved: any, sim: ylem.Simulation) refuses a resume, before anything is changed
---@field prepare? fun(piece: table, saved: any, sim: ylem.Simulation, occasion: ylem.Occasion) before the fields load
---@field restore? fun(piece: table, saved: any, sim: ylem.Simulation, occasion: ylem.Occasion) after; `saved` may be nil
---@field release? fun(piece: table, held: any) takes back what `hold` gave

---@type ylem.Owner[] lower floors first
local owners = {}
local PIECES = {}

---What scripts read as sim.t, sim.grid and so on.
---@type table<string, fun(sim: ylem.Simulation): any>
state.attributes = {}

---@param sim ylem.Simulation
---@param owner ylem.Owner
---@return table
local function piece_of(sim, owner)
  local pieces = sim[PIECES]
  pieces[owner] = pieces[owner] or owner.create(sim)
  return pieces[owner]
end

---Enters a piece in the list, and returns the only way to it.
---@param owner ylem.Owner
---@return fun(sim: ylem.Simulation): table
function state.register(owner)
  owners[#owners + 1] = owner
  return function(sim) return piece_of(sim, owner) end
end

---Registers a piece that is plain data, which is saved and restored whole.
---@param name string
---@param create fun(): table
---@return fun(sim: ylem.Simulation): table
function state.register_data(name, create)
  return state.register {
    name = name,
    create = create,
    save = function(piece) return piece end,
    restore = function(piece, saved)
      for key in pairs(piece) do piece[key] = nil end
      for key, value in pairs(saved or create()) do piece[key] = value end
    end,
  }
end

---@param class table
---@return ylem.Simulation
function state.new(class) return setmetatable({ [PIECES] = {} }, class) end

---@param value any
---@return boolean
function state.is_simulation(value) return type(value) == "table" and rawget(value, PIECES) ~= nil end

---What each owner's `save` or `hold` gives, by name.
---@param action "save"|"hold"
---@param sim ylem.Simulation
---@param occasion ylem.Occasion
---@return table<string, any>
function state.gather(action, sim, occasion)
  local all = {}
  for _, owner in ipairs(owners) do
    if owner[action] then all[owner.name] = owner[action](piece_of(sim, owner), sim, occasion) end
  end
  return all
end

---Hands each owner its part of what was gathered.
---@param action "check"|"prepare"|"restore"|"release"
---@param sim ylem.Simulation
---@param all table<string, any>
---@param occasion ylem.Occasion
function state.scatter(action, sim, all, occasion)
  for _, owner in ipairs(owners) do
    if owner[action] then owner[action](piece_of(sim, owner), all[owner.name], sim, occasion) end
  end
end

return state
