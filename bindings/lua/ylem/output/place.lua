-- A simulation's output folder.
local Folder = require "ylem.output.folder"
local check = require "ylem.util.check"
local events = require "ylem.sim.events"
local simulation = require "ylem.sim.simulation"
local state = require "ylem.sim.state"

local place = {}

local own = state.register {
  name = "folder",
  create = function() return { checks = {} } end,
  save = function(piece, _, occasion) return occasion == "resume" and piece.folder:save() or nil end,
  check = function(piece, saved) piece.folder:check_rows(saved) end,
  restore = function(piece, saved, _, occasion)
    if occasion ~= "resume" then return end
    piece.folder:roll_back(saved)
  end,
}

function state.attributes.output(sim) return own(sim).folder and own(sim).folder.path end

simulation.add_options { output = { check.path }, overwrite = { check.boolean, default = false } }

events.on("creating", function(options)
  if options.overwrite and not options.output then check.fail "ylem.simulation: overwrite needs an output folder" end
  if options.output then Folder.check(options.output, options.overwrite) end
end)

---@param sim ylem.Simulation
---@param options table
function place.open(sim, options) own(sim).folder = Folder.open(options.output, options.overwrite) end

---@param sim any
---@return ylem.Folder?
function place.folder(sim) return state.is_simulation(sim) and own(sim).folder or nil end

---@param sim ylem.Simulation
---@param what string
---@return ylem.Folder
function place.required_folder(sim, what)
  return own(sim).folder or check.fail('%s needs a folder: give ylem.simulation the option output = "out/name"', what)
end

---Adds a test of whether a hook would go on with its files as they began.
---@param sim ylem.Simulation
---@param test fun(saved: table) raises an error if not
function place.add_check(sim, test) table.insert(own(sim).checks, test) end

---@param sim ylem.Simulation
---@param saved table the folder's state in a checkpoint
function place.check_files(sim, saved)
  for _, test in ipairs(own(sim).checks) do test(saved) end
end

return place
