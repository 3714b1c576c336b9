-- The checkpoints in an output folder, and --resume.
require "ylem.output.origin"
local Journal = require "ylem.output.journal"
local Playback = require "ylem.output.playback"
local calls = require "ylem.sim.calls"
local check = require "ylem.util.check"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local events = require "ylem.sim.events"
local kept_marks = require "ylem.output.kept_marks"
local notes = require "ylem.sim.notes"
local place = require "ylem.output.place"
local process = require "ylem.util.process"
local run_record = require "ylem.output.record"
local saving = require "ylem.sim.saving"
local state = require "ylem.sim.state"

local resume = {}

---The witness of a simulation with a folder. Calls before the first step need no journal, as they are made again.
---@class ylem.Keeper: ylem.Witness
---@field sim ylem.Simulation
---@field journal? ylem.Journal
---@field playback? ylem.Playback until the script has caught up
---@field wants_checkpoint? boolean
local Keeper = {}
Keeper.__index = Keeper

local own = state.register {
  name = "journal",
  create = function(sim) return setmetatable({ sim = sim }, Keeper) end,
  save = function(keeper, _, occasion) return occasion == "resume" and keeper.journal:save() or nil end,
  check = function(_, saved)
    if saved.is_full then check.fail("the checkpoint cannot be resumed: %s", Journal.TOO_LONG) end
  end,
}

---@param sim ylem.Simulation
---@param path string
---@return table<string, any> its notes
local function verify(sim, path)
  local saved = notes.read(path)
  if not saved.journal then check.fail("%s was not written by a run", path) end
  check.ok(core.restore(engine.handle(sim), path))
  state.scatter("check", sim, saved, "resume")
  return saved
end

---The newest checkpoint that is sound.
---@param sim ylem.Simulation
---@return string path, table<string, any> notes
local function newest(sim)
  local paths, complaints = place.folder(sim):checkpoints(), {}
  for index = #paths, 1, -1 do
    local is_sound, saved = pcall(verify, sim, paths[index])
    if is_sound then
      for _, complaint in ipairs(complaints) do process.warn("passing over a checkpoint: %s", complaint) end
      return paths[index], saved
    end
    complaints[#complaints + 1] = saved
  end
  error(complaints[1] .. ". No checkpoint there can be resumed, and nothing was changed", 0)
end

function Keeper:start()
  local sim, journal = self.sim, Journal.new(self.sim)
  kept_marks.start(sim)
  if place.folder(sim).is_waiting then
    local path, saved = newest(sim)
    self.playback = Playback.new(journal, saved.journal, (core.progress(engine.handle(sim))), function()
      place.check_files(sim, saved.folder)
      saving.load(sim, path, saved, "resume")
      place.folder(sim):drop_checkpoints_after(path)
      self.playback = nil
      process.inform("resuming at t = %.6g, step %d, from %s", sim.t, sim.steps, path)
    end)
  end
  self.journal = journal
end

---@param name string
---@param method ylem.Method
---@param ... any
---@return any ...
function Keeper:call(name, method, ...)
  if not self.journal and method.continue and not process.check then self:start() end
  if not self.journal then return method.call(self.sim, ...) end
  return (self.playback or self.journal):call(name, method, ...)
end

---@param hook ylem.Hook
---@return any
function Keeper:visit(hook) return self.journal:visit(hook) end

function Keeper:note_steering()
  if self.journal then self.journal:note_steering() end
end

---@param key string
---@param value any
function Keeper:note_memory(key, value)
  if self.journal then self.journal:note_memory(key, value) end
end

---Writes a checkpoint into the output folder, if there is one and the run has begun.
---@param sim any
---@return string? path
function resume.checkpoint(sim)
  local folder = place.folder(sim)
  if not folder or folder.is_waiting or not own(sim).journal or not engine.handle(sim) then return nil end
  run_record.write(sim)
  kept_marks.write(sim)
  local path = folder:next_checkpoint()
  saving.write(sim, path, "resume")
  folder:prune_checkpoints()
  kept_marks.prune(sim)
  return path
end

---Asks for a checkpoint once this step is complete.
---@param sim ylem.Simulation
function resume.request_checkpoint(sim) own(sim).wants_checkpoint = sim.steps > 0 end

---Whether the newest checkpoint's journal knows of the prompt, as those of format 1 do not.
---@param folder ylem.Folder
---@return boolean
local function notes_the_prompt(folder)
  local paths = folder:checkpoints()
  local succeeded, saved = pcall(notes.read, paths[#paths])
  return not (succeeded and saved.journal and saved.journal.lacks_steering)
end

---For the prompt: what the interrupted run was given next, if the script has not caught up yet.
---@param sim any
---@return string? code, boolean? is_void
function resume.next_typed(sim)
  local folder = place.folder(sim)
  if not folder or not engine.handle(sim) then return nil end
  local keeper = own(sim)
  if not keeper.journal and (not folder.is_waiting or notes_the_prompt(folder)) then keeper:start() end
  if keeper.playback then return keeper.playback:next_typed() end
end

---@param sim any
---@param code string
function resume.note_typed(sim, code)
  if place.folder(sim) and own(sim).journal then own(sim).journal:note_typed(code) end
end

---@param sim any
function resume.note_interruption(sim)
  local keeper = place.folder(sim) and own(sim)
  if keeper and keeper.playback then return keeper.playback:pass_interruption() end
  if keeper and keeper.journal then keeper.journal:add { is_interruption = true } end
end

events.on("created", function(sim, options)
  if not options.output then return end
  place.open(sim, options)
  calls.set_witness(sim, own(sim))
end)

events.on("stepped", function(sim)
  local journal = own(sim).journal
  if journal then journal.taken = journal.taken + 1 end
end)

events.on("step_complete", function(sim, reason)
  if not (own(sim).wants_checkpoint or reason == "wall_time") then return end
  own(sim).wants_checkpoint = false
  resume.checkpoint(sim)
end)

events.on("breakdown", function(sim, remarks)
  if not place.folder(sim) then return end
  local is_saved, path = pcall(function()
    local file = place.folder(sim):claim("last_good_state.h5", true)
    saving.write(sim, file, "restore")
    return file
  end)
  remarks[#remarks + 1] = (is_saved and "and saved in " or "but could not be saved: ") .. path
end)

return resume
