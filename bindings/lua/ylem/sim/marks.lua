-- sim:mark and sim:rewind: copies of the state in memory.
local check = require "ylem.util.check"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local notes = require "ylem.sim.notes"
local saving = require "ylem.sim.saving"
local state = require "ylem.sim.state"
local text = require "ylem.util.text"

local marks = {}

---@class ylem.Mark
---@field t number
---@field number integer among its simulation's
---@field held table<string, any>
---@field fields? userdata|string the engine's copy; or, for a mark from before a resume, the file that holds it
---@field notes? string
local Mark, mark_kind = check.class "a mark from sim:mark()"

---@return string
function Mark:__tostring() return "mark at t = " .. text.number(self.t) end

local own = state.register {
  name = "marks",
  create = function() return { count = 0, made = setmetatable({}, { __mode = "v" }) } end,
}

---A mark without its fields.
---@param sim ylem.Simulation
---@return ylem.Mark
local function outline(sim)
  local piece = own(sim)
  local mark = setmetatable({ t = sim.t, number = piece.count + 1, held = state.gather("hold", sim, "rewind") }, Mark)
  piece.count, piece.made[mark.number] = mark.number, mark
  return mark
end

---@param sim ylem.Simulation
---@return ylem.Mark
local function make(sim)
  collectgarbage() -- it cannot see the memory that dropped marks hold
  local taken, fields = notes.take(sim, "rewind"), check.ok(core.mark(engine.handle(sim)))
  local mark = outline(sim)
  mark.notes, mark.fields = taken, fields
  return mark
end

---@param sim ylem.Simulation
---@param mark ylem.Mark
local function release(sim, mark) state.scatter("release", sim, mark.held, "rewind") end

---Goes back to a mark, and to the gauge that was in force then.
---@param sim ylem.Simulation
---@param mark ylem.Mark
local function rewind(sim, mark)
  check.value("the argument of sim:rewind", mark, mark_kind)
  if own(sim).made[mark.number] ~= mark then check.fail "sim:rewind: this mark was made by another simulation" end
  if not mark.fields then
    check.fail "sim:rewind: this mark is older than the checkpoint that the run resumed from, which does not hold it"
  end
  saving.load(sim, mark.fields, mark.notes and notes.parse(mark.notes) or notes.read(mark.fields), "rewind")
  release(sim, mark)
end

---@type table<string, ylem.Method>
marks.methods = {
  mark = { call = make, again = outline },
  rewind = { call = rewind, again = release, is_exclusive = true, replaces_memory = true },
}

---@param sim ylem.Simulation
---@return integer
function marks.count(sim) return own(sim).count end

---A mark that the script may still hold.
---@param sim ylem.Simulation
---@param number integer
---@return ylem.Mark?
function marks.find(sim, number) return own(sim).made[number] end

---@param sim ylem.Simulation
---@param mark ylem.Mark
---@param path string
function marks.write(sim, mark, path) check.ok(core.save_mark(engine.handle(sim), mark.fields, path, mark.notes)) end

---Gives a mark from before a resume the file that `write` made.
---@param mark ylem.Mark
---@param path string
function marks.attach(mark, path) mark.fields = mark.fields or path end

return marks
