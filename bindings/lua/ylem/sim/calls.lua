-- The traffic between a script and its simulation: calls of methods, and the visits to hooks and rules during them.
-- This guards it, and shows it to a witness, which is how a resumed script is led along the same path.
local check = require "ylem.util.check"
local engine = require "ylem.sim.engine"
local process = require "ylem.util.process"
local state = require "ylem.sim.state"

local calls = {}

---@class ylem.Method
---@field call function
---@field again? function the part of it that a resumed script repeats in earnest; it changes no field
---@field is_exclusive? boolean whether it would pull the state from under a step or a formula that is in progress
---@field is_unwitnessed? boolean
---@field is_loose? boolean whether its arguments may differ on a resume, as paths do
---@field replaces_memory? boolean
---@field continue? fun(sim: ylem.Simulation, from: ylem.Interruption, ...): ... for one that steps: goes on with it
---@field check_reach? fun(t: number, ...) refuses arguments that end before a time

---@class ylem.Witness
---@field call fun(self, name: string, method: ylem.Method, ...): ...
---@field visit fun(self, hook: ylem.Hook): any
---@field note_steering fun(self)
---@field note_memory fun(self, key: string, value: any)

local DEEPEST = 50

local own = state.register { name = "calls", create = function() return { depth = 0, is_scripts_turn = true } end }

---@type ylem.Simulation[] those whose hooks or rules are running
local visiting = {}

---@param sim ylem.Simulation
---@param witness ylem.Witness
function calls.set_witness(sim, witness) own(sim).witness = witness end

---@param sim ylem.Simulation
---@return ylem.Witness?
function calls.witness(sim) return own(sim).witness end

---Tells the witnesses that a hook has done what only running it again can repeat.
---@param except? ylem.Simulation
function calls.note_steering(except)
  for _, sim in ipairs(visiting) do
    if sim ~= except and own(sim).witness then own(sim).witness:note_steering() end
  end
end

---@param piece table
---@param depth integer
---@param is_scripts_turn boolean
---@param body function
---@param ... any
---@return any ...
local function within(piece, depth, is_scripts_turn, body, ...)
  local earlier_depth, was_scripts_turn = piece.depth, piece.is_scripts_turn
  piece.depth, piece.is_scripts_turn = depth, is_scripts_turn
  return check.finally(function()
    piece.depth, piece.is_scripts_turn = earlier_depth, was_scripts_turn
  end, body, ...)
end

---@param sim ylem.Simulation
---@param name string
---@param method ylem.Method
---@param ... any
---@return any ...
function calls.make(sim, name, method, ...)
  local piece = own(sim)
  if not engine.handle(sim) then
    return name ~= "sim:close" and check.fail("%s: the simulation is closed", name) or nil
  end
  process.require_together "another simulation"
  if method.is_exclusive and piece.depth > 0 then
    check.fail("%s cannot be called from a hook, a rule or a formula of the same simulation", name)
  end
  if piece.depth > DEEPEST then check.fail("%s: a formula or a hook keeps calling itself", name) end
  calls.note_steering(not method.again and sim or nil)
  local witness = piece.is_scripts_turn and not method.is_unwitnessed and piece.witness
  if witness then return within(piece, piece.depth + 1, false, witness.call, witness, name, method, ...) end
  return within(piece, piece.depth + 1, false, method.call, sim, ...)
end

---Runs a hook or a rule of the script's, whose calls are witnessed.
---@param sim ylem.Simulation
---@param action function
---@return any
function calls.run_hook(sim, action)
  visiting[#visiting + 1] = sim
  return check.finally(function() visiting[#visiting] = nil end, within, own(sim), own(sim).depth, true, action, sim)
end

---Hands the simulation to the prompt in mid-run, where it may be stepped and rewound.
---@param sim ylem.Simulation
---@param body function
---@param ... any
function calls.suspend(sim, body, ...) within(own(sim), 0, true, body, ...) end

return calls
