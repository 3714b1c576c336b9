-- Keeps two live processes out of one output folder. The system drops a lock when its process ends, however it ends.
-- The empty file stays: if it were removed, two processes could lock different files of the same name.
local check = require "ylem.util.check"
local core = require "ylem.core"
local process = require "ylem.util.process"

local lock = { FILE = ".ylem.lock" }

-- Each lock keeps a file open, and a process may be allowed only 256 of those.
local MOST_HELD = 100

-- Closing any copy of a file drops the lock on it, so each is opened once, whatever path leads to it.
---@type table<string, userdata> by the file's identity
local held = {}

---@type table<table, string> the identity that each owner needs
local owners = setmetatable({}, { __mode = "k" })

local has_warned = false

local function release_unowned()
  local count, needed = 0, {}
  for _ in next, held do count = count + 1 end
  if count < MOST_HELD then return end
  collectgarbage()
  for _, identity in next, owners do needed[identity] = true end
  for identity, file in next, held do
    if not needed[identity] then
      core.close(file)
      held[identity] = nil
    end
  end
end

---@param name string
local function refuse(name)
  check.fail("the folder %s is in use by another process; give each run an output of its own", name)
end

---Refuses a folder that another process has, and changes nothing.
---@param folder string
function lock.check(folder)
  process.once(function()
    local path = folder .. "/" .. lock.FILE
    local identity = core.identify(path)
    if identity and not held[identity] and core.is_locked(path) then refuse(folder) end
  end)
end

---Holds a folder at least for as long as `owner` lives.
---@param folder string
---@param owner { path: string }
function lock.take(folder, owner)
  process.once(function()
    release_unowned()
    local path = folder .. "/" .. lock.FILE
    local file, reason = held[core.identify(path) or ""], nil
    if not file then
      file, reason = core.open_lock(path)
    end
    if not file then check.fail("cannot write in the folder %s: %s", owner.path, reason) end
    local identity, failure, is_taken = core.lock(file)
    held[identity], owners[owner] = file, identity
    if is_taken then refuse(owner.path) end
    if not failure or has_warned then return end
    has_warned = true
    process.warn("cannot lock the folder %s (%s), so nothing keeps a second run out of it", owner.path, failure)
  end)
end

return lock
