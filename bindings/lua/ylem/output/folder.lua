-- An output folder. It lists every file in files.txt before making it, so that it can always tell its
-- own from the user's: only its own are ever replaced, and only when asked.
local check = require "ylem.util.check"
local files = require "ylem.util.files"
local json = require "ylem.util.json"
local lock = require "ylem.output.lock"
local process = require "ylem.util.process"
local text = require "ylem.util.text"

---@class ylem.Folder
---@field path string
---@field heading string of its manifest
---@field is_waiting boolean for --resume to catch up; until then nothing is written
---@field state { names: string[], sizes: table<string, integer>, notes: table<string, any> } goes into checkpoints
---@field reserved table<string, boolean> the names that hooks have taken
local Folder = {}
Folder.__index = Folder

local MANIFEST, HEADING = "files.txt", "# ylem output folder, format 1: the files of this run\n"
local MARKS = "checkpoint_marks"
local CHECKPOINT, KEPT_CHECKPOINTS = "^checkpoint_(%d+)%.h5$", 2

---Under a replay, where the output that was meant for each folder goes instead.
---@type (fun(path: string): string)?
Folder.redirect = nil

---For folders from ylem.output.fresh_folder: how many of the same name this process had used before.
---@type table<string, integer>
Folder.before = {}

-- How often this process has opened each folder. --resume must not take its own for those of an earlier one.
local opened = {}

---@param path string
---@return boolean
function Folder.was_opened(path) return opened[path] ~= nil end

---@param path string
---@return boolean
function Folder.holds_run(path) return files.inspect(path .. "/" .. MANIFEST) ~= nil end

---Which of its script's simulations a folder belongs to.
---@param path string
---@return { before?: integer, replaced?: integer } the folders like it that were used before, and the runs it replaced
function Folder.read_manifest(path)
  local counts = {}
  for name, count in (Folder.holds_run(path) and files.read(path .. "/" .. MANIFEST) or ""):gmatch "\n# (%a+): (%d+)" do
    counts[name] = tonumber(count)
  end
  return counts
end

---The files that a folder's manifest lists.
---@param path string
---@return string[]
function Folder.listed(path)
  local names = {}
  for name in (Folder.holds_run(path) and files.read(path .. "/" .. MANIFEST) or ""):gmatch "([^\n]+)\n" do
    if not name:find "^# " and not name:find "/" then names[#names + 1] = name end
  end
  return names
end

---Refuses, before any work, a folder that holds another run.
---@param path string
---@param may_overwrite boolean
function Folder.check(path, may_overwrite)
  if Folder.redirect or not Folder.holds_run(path) then return end
  if not process.check then lock.check(path) end
  if files.read(path .. "/" .. MANIFEST):sub(1, #HEADING) ~= HEADING then
    check.fail("the folder %s has a %s that is not ylem's; choose another output", path, MANIFEST)
  end
  if may_overwrite or process.overwrite or process.resume and not opened[path] then return end
  check.fail(
    "the folder %s already holds a run; choose another output, "
      .. "or pass --resume to go on with it or --overwrite to replace it",
    path
  )
end

---@param name string
---@return string
function Folder:file(name) return self.path .. "/" .. name end

---Oldest first.
---@return string[]
function Folder:checkpoints()
  local paths = {}
  for _, name in ipairs(files.list(self.path)) do
    paths[#paths + 1] = name:find(CHECKPOINT) and self:file(name) or nil
  end
  return paths
end

---Removes the files that the manifest lists, but for `names`, and then lists those alone.
---@param names string[]
function Folder:keep_only(names)
  local kept = {}
  for _, name in ipairs(names) do kept[name] = true end
  for _, name in ipairs(Folder.listed(self.path)) do
    files.remove(self:file(name .. ".partial"))
    if not kept[name] then files.remove(self:file(name)) end
  end
  for _, name in ipairs(files.list(self.path)) do
    if name:find "^checkpoint_%d+%.h5%.partial$" then files.remove(self:file(name)) end
  end
  files.write(self:file(MANIFEST), self.heading .. table.concat(names, "\n") .. (#names > 0 and "\n" or ""))
end

---@param number integer
---@return string
function Folder:mark_file(number) return self:file(("%s/%d.h5"):format(MARKS, number)) end

---@param needed integer[]
function Folder:prune_marks(needed)
  local kept = {}
  for _, number in ipairs(needed) do kept[number .. ".h5"] = true end
  for _, name in ipairs(files.list(self:file(MARKS))) do
    if name:find "^%d+%.h5" and not kept[name] then files.remove(self:file(MARKS .. "/" .. name)) end
  end
  if #needed == 0 and (files.inspect(self:file(MARKS)) or {}).kind == "folder" then files.remove(self:file(MARKS)) end
end

---With no checkpoint to go on from, --resume starts again. That must not wipe out a different run.
---A scan that has grown has another script, but its unfinished points are still its own.
function Folder:check_same_run()
  local script, record = self:file "run_script.lua", self:file "run.json"
  if not files.inspect(script) or not files.inspect(record) then return end
  if process.point and files.read(self:file(MANIFEST)):sub(1, #self.heading) == self.heading then return end
  local earlier = json.decode(files.read(record))
  local is_same = process.script and files.read(script) == process.script.source and earlier
  if is_same and table.concat(earlier.arguments, "\n") == table.concat(process.arguments, "\n") then return end
  check.fail(
    "%s has no checkpoint, and holds a run of another script or other parameters; pass --overwrite to replace it",
    self.path
  )
end

---A new folder appears locked and with its manifest, so that no kill can leave one that nothing accounts for.
---@return boolean is_made false if another process was first
function Folder:make()
  local draft = self.path .. ".partial"
  local is_made, failure = pcall(function()
    files.make_folder(draft)
    lock.take(draft, self)
    files.write(draft .. "/" .. MANIFEST, self.heading)
    files.rename(draft, self.path)
  end)
  if is_made then return true end
  if not files.inspect(self.path) then error(failure, 0) end
  for _, name in ipairs { "/" .. MANIFEST, "/" .. lock.FILE, "" } do files.remove(draft .. name) end
  return false
end

---Makes the folder this process's own. Another may have used it since it was checked.
---@param may_overwrite boolean
function Folder:acquire(may_overwrite)
  if not files.inspect(self.path) and not self.path:find "[/.]$" and self:make() then return end
  files.make_folder(self.path)
  lock.take(self.path, self)
  Folder.check(self.path, may_overwrite)
end

---@param path string
---@param replaced integer
---@return string
local function heading_for(path, replaced)
  local function line(name, count) return count > 0 and ("# %s: %d\n"):format(name, count) or "" end
  local point = process.point and ("# scan point: %s\n"):format(process.point) or ""
  return HEADING .. point .. line("before", Folder.before[path] or 0) .. line("replaced", replaced)
end

---@param path string
---@param may_overwrite boolean
---@param kept? string[] files of the run that it holds, which stay
---@return ylem.Folder
function Folder.open(path, may_overwrite, kept)
  path = Folder.redirect and Folder.redirect(path) or path
  local state, replaced = { names = { unpack(kept or {}) }, sizes = {}, notes = {} }, opened[path] or 0
  local folder = { path = path, heading = heading_for(path, replaced), reserved = {}, is_waiting = true, state = state }
  setmetatable(folder, Folder)
  if not process.check then folder:acquire(may_overwrite) end
  local checkpoints = folder:checkpoints()
  local is_resuming = process.resume and replaced == 0
  if is_resuming and may_overwrite and not kept and Folder.read_manifest(path).replaced then
    process.warn(
      "%s holds a later simulation of the script, so all are computed again; give each a folder of its own",
      path
    )
    is_resuming = false
  end
  opened[path] = replaced + 1
  if process.check or is_resuming and #checkpoints > 0 then return folder end
  if is_resuming and not may_overwrite then folder:check_same_run() end
  if #checkpoints > 0 and not Folder.holds_run(path) then
    check.fail("%s exists already; choose another output", checkpoints[1])
  end
  for _, checkpoint in ipairs(checkpoints) do files.remove(checkpoint) end
  folder:prune_marks {}
  folder:keep_only(state.names)
  folder.is_waiting = false
  return folder
end

---Enters a file in the manifest, and returns its path.
---@param name string
---@param may_repeat? boolean whether it is rewritten during the run
---@return string
function Folder:claim(name, may_repeat)
  local names, path = self.state.names, self:file(name)
  for _, claimed in ipairs(may_repeat and names or {}) do
    if claimed == name then return path end
  end
  if files.inspect(path) then
    check.fail("%s exists already, and is not this run's; move it, or choose another output", path)
  end
  files.append(self:file(MANIFEST), name .. "\n")
  names[#names + 1] = name
  return path
end

---@param name string
---@param contents string
function Folder:append(name, contents)
  local sizes = self.state.sizes
  files.append(sizes[name] and self:file(name) or self:claim(name, true), contents)
  sizes[name] = (sizes[name] or 0) + #contents
end

---@param name string
---@return boolean
function Folder:has_rows(name) return self.state.sizes[name] ~= nil end

---The list of a snapshot's files, to add to.
---@param stem string
---@return { file: string, t: number }[]
function Folder:frames(stem)
  self.state.notes[stem] = self.state.notes[stem] or {}
  return self.state.notes[stem]
end

---A stem for a hook's files: the one that it was given, or the first free one like `usual`.
---@param given? string
---@param usual string
---@return string
function Folder:reserve(given, usual)
  local stem, count = given or usual, 1
  while self.reserved[usual .. "/" .. stem] do
    if given then check.fail("another %s of this simulation is already named '%s'", usual, given) end
    count = count + 1
    stem = ("%s%d"):format(usual, count)
  end
  self.reserved[usual .. "/" .. stem] = true
  return stem
end

---The state to put in a checkpoint, once the files are as safely on the disk as it will be.
---@return table
function Folder:save()
  for _, name in ipairs(text.keys(self.state.sizes)) do files.sync(self:file(name)) end
  files.sync(self:file(MANIFEST))
  return self.state
end

---@return string
function Folder:next_checkpoint()
  local paths = self:checkpoints()
  return self:file(("checkpoint_%06d.h5"):format(#paths > 0 and tonumber(paths[#paths]:match "(%d+)%.h5$") + 1 or 1))
end

function Folder:prune_checkpoints()
  local paths = self:checkpoints()
  for index = 1, #paths - KEPT_CHECKPOINTS do files.remove(paths[index]) end
end

---@param state table from Folder:save
function Folder:check_rows(state)
  for _, name in ipairs(text.keys(state.sizes)) do
    local found = files.inspect(self:file(name))
    if not found or found.size < state.sizes[name] then
      check.fail("%s has lost rows that were written before the checkpoint", self:file(name))
    end
  end
end

---Undoes all that was written after a checkpoint.
---@param state table from Folder:save
function Folder:roll_back(state)
  for _, name in ipairs(text.keys(state.sizes)) do files.truncate(self:file(name), state.sizes[name]) end
  self:keep_only(state.names)
  self.state, self.is_waiting = state, false
end

---@param checkpoint string
function Folder:drop_checkpoints_after(checkpoint)
  for _, path in ipairs(self:checkpoints()) do
    if path > checkpoint then files.remove(path) end
  end
  self:prune_checkpoints()
end

return Folder
