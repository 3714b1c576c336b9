-- ylem.output.fresh_folder: a folder of its own for each simulation, which a resumed script finds again.
local Folder = require "ylem.output.folder"
local check = require "ylem.util.check"
local files = require "ylem.util.files"
local process = require "ylem.util.process"

local fresh = {}

---By path: the suffix of the last folder that was given out, and how many had been used before it.
---@type table<string, { suffix: integer, used: integer }>
local given = {}

---@param path string
---@param suffix integer
---@return string
local function numbered(path, suffix) return suffix == 1 and path or ("%s-%d"):format(path, suffix) end

---@param path string
---@return integer
local function first_free(path)
  local suffix = 1
  while files.inspect(numbered(path, suffix)) do suffix = suffix + 1 end
  return suffix
end

---The folder of the newest script's simulation that had `used` others before it, if it got so far.
---@param path string
---@param used integer
---@return integer?
local function find_again(path, used)
  for suffix = first_free(path) - 1, 1, -1 do
    local theirs = Folder.read_manifest(numbered(path, suffix)).before or 0
    if theirs == used then return suffix end
    if theirs == 0 then return nil end
  end
end

---The first of path, path-2, path-3, ... that is not there yet. Under --resume or --overwrite, the one that the same
---call was given last time.
---@param path string
---@return string
function fresh.choose(path)
  check.value("ylem.output.fresh_folder: the path", path, check.path)
  if process.point then path = path .. "-" .. process.point end -- points run at once, and in any order
  local last = given[path]
  local used = last and last.used + (Folder.was_opened(numbered(path, last.suffix)) and 1 or 0) or 0
  local is_repeat = (process.resume or process.overwrite) and not Folder.redirect
  local suffix = is_repeat and find_again(path, used) or first_free(path)
  given[path], Folder.before[numbered(path, suffix)] = { suffix = suffix, used = used }, used
  return numbered(path, suffix)
end

return fresh
