-- The checkpoints in an output folder, and --resume.
--
-- A resumed script runs again from the top. So that it takes the same path, a simulation keeps a
-- journal of what it answered the script, and gives those answers again until the script has caught
-- up with the call during which the checkpoint was written.
local Gauge = require "ylem.gauge.gauge"
local check = require "ylem.util.check"
local hooks = require "ylem.sim.hooks"
local json = require "ylem.util.json"
local process = require "ylem.util.process"
local run_record = require "ylem.output.record"
local saving = require "ylem.sim.saving"
local steering = require "ylem.sim.steering"

local resume = {}

---@alias ylem.JournalEntry { name: string, t: number, steps: integer, results: table[], failure?: string }

---Numbers that tell one set of initial data from another.
---@param sim ylem.Simulation
---@return number[]
function resume.signature(sim)
  return { sim:rms(function(u) return u.W - 1 end), sim:rms "K", sim:rms "A", sim:rms "E", sim:rms "P" }
end

---Writes a checkpoint into the output folder. `reason` is why the run ends here, if it does.
---@param sim ylem.Simulation
---@param reason? string
---@return string path
function resume.checkpoint(sim, reason)
  local private, notes = sim.private, saving.notes(sim)
  run_record.write(sim)
  notes.run = {
    journal = private.journal,
    folder = private.folder:save(),
    history = private.history,
    signature = private.signature,
    reason = reason,
  }
  local path = private.folder:next_checkpoint()
  saving.write(sim, path, notes)
  private.folder:prune_checkpoints()
  return path
end

---@param sim ylem.Simulation
---@param path string
---@return ylem.Notes
local function load_checked(sim, path)
  local notes = saving.read_notes(path)
  if not notes.run then check.fail("%s was not written by a run", path) end
  for index, value in ipairs(sim.private.signature) do
    if math.abs(value - notes.run.signature[index]) > 1e-9 * math.abs(value) + 1e-13 then
      check.fail("%s grew from other initial data; resume with the parameters in run.json", path)
    end
  end
  saving.load(sim, path, notes)
  return notes
end

---Loads the newest checkpoint that is sound.
---@param sim ylem.Simulation
---@return { path: string, notes: ylem.Notes, is_skipping: boolean }
local function load_newest(sim)
  local paths, complaints = sim.private.folder:checkpoints(), {}
  for index = #paths, 1, -1 do
    local loaded, notes = pcall(load_checked, sim, paths[index])
    if loaded then
      for _, complaint in ipairs(complaints) do process.warn("passing over a checkpoint: %s", complaint) end
      return { path = paths[index], notes = notes, t = sim.t, is_skipping = true }
    end
    complaints[#complaints + 1] = notes
  end
  error(complaints[1] .. ". No checkpoint there can be resumed, and nothing was changed", 0)
end

---Puts the simulation and its folder as they were at the checkpoint. Called by the run that wrote it.
---@param sim ylem.Simulation
---@return string? reason why that run had ended, if it had
function resume.catch_up(sim)
  local private = sim.private
  local path, notes = private.resume.path, private.resume.notes
  steering.refresh(sim)
  local is_same_gauge = Gauge.same(private.recorded, notes.gauge)
  steering.install(sim, notes.gauge)
  saving.load(sim, path, notes)
  private.history, private.resume = notes.run.history, nil
  private.folder:roll_back(notes.run.folder, path)
  hooks.settle(sim)
  process.inform("resuming at t = %.6g, step %d, from %s", sim.t, sim.steps, path)
  if not is_same_gauge then
    process.warn(
      "the checkpoint's gauge is not the script's, and stays in force until the script changes its own; "
        .. "to branch under another gauge, use sim:restore"
    )
  end
  return notes.run.reason
end

---@param ... any
---@return table[] each value in a list of its own, since JSON has no nil
local function boxed(...)
  local boxes = {}
  for index = 1, select("#", ...) do boxes[index] = json.copy { (select(index, ...)) } end
  return boxes
end

---@param sim ylem.Simulation
---@param entry ylem.JournalEntry
---@return any ...
local function answer_again(sim, entry)
  local private, results = sim.private, {}
  private.journal[#private.journal + 1] = entry
  private.view.t, private.view.steps = entry.t, entry.steps
  if entry.failure then error(entry.failure, 0) end
  for index, box in ipairs(entry.results) do results[index] = json.copy(box)[1] end
  return unpack(results, 1, #entry.results)
end

---@param sim ylem.Simulation
---@param name string
---@param succeeded boolean
---@param ... any
---@return any ...
local function note_answer(sim, name, succeeded, ...)
  local journal = sim.private.journal
  journal[#journal + 1] = {
    name = name,
    t = sim.t,
    steps = sim.steps,
    results = succeeded and boxed(...) or {},
    failure = not succeeded and tostring((...)) or nil,
  }
  if not succeeded then error((...), 0) end
  return ...
end

---Makes a call of the script's, through the journal. Calls before the first step need none.
---@param sim ylem.Simulation
---@param name string
---@param method function
---@param ... any
---@return any ...
function resume.call(sim, name, method, ...)
  local private = sim.private
  local advances = name == "run" or name == "step"
  if advances and not private.journal and not process.check then
    local t, steps = sim.t, sim.steps
    private.resume = private.folder.is_waiting and load_newest(sim) or nil
    private.view.t, private.view.steps, private.journal = t, steps, {}
  end
  if not private.journal then return method(sim, ...) end
  if private.resume then
    local entry = private.resume.notes.run.journal[#private.journal + 1]
    if entry and entry.name == name then return answer_again(sim, entry) end
    if entry or not advances then
      check.fail(
        "cannot resume: the script calls sim:%s where the interrupted one called sim:%s",
        name,
        entry and entry.name or "run"
      )
    end
  end
  return note_answer(sim, name, pcall(method, sim, ...))
end

return resume
