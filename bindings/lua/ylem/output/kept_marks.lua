-- The marks that a script holds at a checkpoint go into files, so that a resumed run can rewind to them.
local check = require "ylem.util.check"
local core = require "ylem.core"
local files = require "ylem.util.files"
local marks = require "ylem.sim.marks"
local place = require "ylem.output.place"
local state = require "ylem.sim.state"

local kept_marks = {}

-- `numbers` are those of the newest checkpoint, and `earlier` those of the one before.
local own = state.register {
  name = "kept_marks",
  create = function() return { numbers = {}, earlier = {}, first = 1 } end,
  save = function(piece, _, occasion) return occasion == "resume" and piece or nil end,
  check = function(_, saved, sim)
    for _, number in ipairs(saved and saved.numbers or {}) do
      check.ok(core.checkpoint_notes(place.folder(sim):mark_file(number)))
    end
  end,
  restore = function(piece, saved, sim, occasion)
    if occasion ~= "resume" or not saved then return end
    piece.numbers, piece.earlier = saved.numbers, saved.earlier
    for _, number in ipairs(saved.numbers) do
      local mark = marks.find(sim, number)
      if mark then marks.attach(mark, place.folder(sim):mark_file(number)) end
    end
  end,
}

---The marks made so far need no files, as a resumed script makes them again.
---@param sim ylem.Simulation
function kept_marks.start(sim) own(sim).first = marks.count(sim) + 1 end

---Before a checkpoint: writes those that have no file yet.
---@param sim ylem.Simulation
function kept_marks.write(sim)
  local piece, folder, numbers, is_written = own(sim), place.folder(sim), {}, {}
  if marks.count(sim) >= piece.first then collectgarbage() end
  for _, number in ipairs(piece.numbers) do is_written[number] = true end
  for number = piece.first, marks.count(sim) do
    local mark = marks.find(sim, number)
    -- The ranks' collectors need not agree on a mark that the script has dropped.
    if core.max_over_ranks(mark and mark.fields and 0 or 1) == 0 then
      if not is_written[number] then
        files.make_folder(folder:mark_file(number):match "^(.*)/")
        marks.write(sim, mark, folder:mark_file(number))
      end
      numbers[#numbers + 1] = number
    end
  end
  piece.numbers, piece.earlier = numbers, piece.numbers
end

---After it: removes the files that neither checkpoint needs.
---@param sim ylem.Simulation
function kept_marks.prune(sim)
  local needed = { unpack(own(sim).numbers) }
  for _, number in ipairs(own(sim).earlier) do needed[#needed + 1] = number end
  place.folder(sim):prune_marks(needed)
end

return kept_marks
