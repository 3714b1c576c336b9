-- sim.memory: a table for the state of a script's hooks.
local calls = require "ylem.sim.calls"
local data = require "ylem.util.data"
local state = require "ylem.sim.state"

local memory = {}

---Makes a table equal to another. A part that has only grown stays the same table, as the script may hold it too.
---@param target table
---@param source table
local function update(target, source)
  for key in pairs(target) do
    if source[key] == nil then target[key] = nil end
  end
  for key, value in pairs(source) do
    if type(target[key]) == "table" and data.includes(value, target[key]) then
      update(target[key], value)
    else
      target[key] = value
    end
  end
end

local own = state.register {
  name = "memory",
  create = function() return {} end,
  save = function(piece) return piece end,
  restore = function(piece, saved, _, occasion)
    for key in pairs(occasion ~= "resume" and piece or {}) do piece[key] = nil end
    update(piece, saved or {})
  end,
}
state.attributes.memory = own

---@param sim ylem.Simulation
---@param contents table
function memory.replace(sim, contents) update(own(sim), data.copy(contents)) end

---For the library's own entries, which the script's hooks may read.
---@param sim ylem.Simulation
---@param key string
---@param value any
function memory.put(sim, key, value)
  own(sim)[key] = value
  if calls.witness(sim) then calls.witness(sim):note_memory(key, value) end
end

return memory
