-- Files, written so that a crash or a full disk never leaves half of one. Under MPI, the first rank
-- does the work and all ranks hear the outcome.
local check = require "ylem.util.check"
local core = require "ylem.core"
local process = require "ylem.util.process"

local files = {}

---@param path string
---@param mode string
---@param contents string
---@return boolean? succeeded
---@return string? reason
local function put(path, mode, contents)
  local file, failure = io.open(path, mode)
  if not file then return nil, failure:sub(#path + 3) end
  local written, write_failure = file:write(contents)
  local closed, close_failure = file:close()
  return written and closed, write_failure or close_failure
end

---@param path string
---@return { kind: "folder"|"file"|"other", size: integer }?
function files.inspect(path)
  return process.once(function()
    local kind, size = core.inspect(path)
    return kind and { kind = kind, size = size }
  end)
end

---@param path string
---@param limit? integer the most bytes to accept
---@return string
function files.read(path, limit)
  limit = limit or 2 ^ 30
  return process.once(function()
    local file, failure = io.open(path, "rb")
    if not file then check.fail("cannot read %s", failure) end
    local pieces, size = {}, 0
    repeat
      local piece, reason = file:read(2 ^ 16)
      pieces[#pieces + 1], size, failure = piece, size + #(piece or ""), reason
    until not piece or size > limit
    file:close()
    if failure then check.fail("cannot read %s: %s", path, failure) end
    if size > limit then check.fail("cannot read %s: it is larger than %.0f MB", path, limit / 1e6) end
    return table.concat(pieces)
  end)
end

---Replaces a file atomically.
---@param path string
---@param contents string
function files.write(path, contents)
  process.once(function()
    local draft = path .. ".partial"
    local succeeded, reason = put(draft, "wb", contents)
    if not succeeded then
      os.remove(draft)
      check.fail("cannot write %s: %s", path, reason)
    end
    check.ok(core.publish(draft, path))
  end)
end

---Appends all of `contents`, or none.
---@param path string
---@param contents string
function files.append(path, contents)
  process.once(function()
    local existed, size = core.inspect(path)
    local succeeded, reason = put(path, "ab", contents)
    if succeeded then return end
    core.truncate(path, existed and size or 0)
    check.fail("cannot write %s: %s", path, reason)
  end)
end

---@param path string
---@param size integer
function files.truncate(path, size)
  process.once(function()
    local succeeded, reason = core.truncate(path, size)
    if not succeeded then check.fail("cannot shorten %s: %s", path, reason) end
  end)
end

---@param path string
function files.sync(path)
  process.once(function() check.ok(core.sync(path)) end)
end

---@param path string
function files.remove(path)
  process.once(function() os.remove(path) end)
end

---@param from string
---@param to string
function files.rename(from, to)
  process.once(function() check.ok(core.publish(from, to)) end)
end

---Makes a folder and those above it.
---@param path string
function files.make_folder(path)
  process.once(function()
    for stop in (path .. "/"):gmatch "[^/]()/" do
      local succeeded, reason = core.make_folder(path:sub(1, stop - 1))
      if not succeeded then check.fail("cannot make the folder %s: %s", path, reason) end
    end
    if core.inspect(path) ~= "folder" then check.fail("cannot make the folder %s: a file has that name", path) end
  end)
end

---The names in a folder, in order; none if it does not exist.
---@param path string
---@return string[]
function files.list(path)
  local names = process.once(function() return core.list_folder(path) or {} end)
  table.sort(names)
  return names
end

return files
