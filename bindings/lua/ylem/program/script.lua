-- Running a user's script.
local check = require "ylem.util.check"
local globals = require "ylem.program.globals"
local params = require "ylem.program.params"
local process = require "ylem.util.process"

local script = {}

-- How the errors that Lua itself raises begin.
local LUA_ERRORS = { "^attempt to ", "^bad argument ", "^table index is ", "^'for' ", "^invalid ", "^assertion failed" }

---The name within the library of a file that an error names, perhaps by "..." and the end of its path.
---@param file string
---@return string?
local function library_file(file)
  local name, ending = file:match "^.*ylem/([%w_/]+%.lua)$", file:gsub("^%.%.%.", "")
  return name and (check.library_folder .. name):sub(-#ending) == ending and name or nil
end

---An error as the user should see it: at a line of theirs, and not as their mistake if it is the library's.
---@param failure any
---@return string
function script.explain(failure)
  local message = tostring(failure)
  if os.getenv "YLEM_TRACE" then return debug.traceback(message, 2) end
  local file, line, cause = message:match "^([^\n]-):(%d+): (.*)$"
  if not file then return check.where() .. message end
  local name = library_file(file)
  if not name then return message end
  for _, pattern in ipairs(LUA_ERRORS) do
    if cause:find(pattern) then
      return (
        "%sylem could not handle this call. Look for a nil, a NaN or a wrong type in what it was given, and "
        .. "please report this fault of ylem's (%s, line %s: %s)"
      ):format(check.where(), name, line, cause)
    end
  end
  return check.where() .. cause
end

---@param path string
---@param source string
function script.run(path, source)
  process.script = { path = path, source = source }
  local chunk, message = load(source:gsub("^\239\187\191", ""):gsub("^#", "--"), "@" .. path, "t")
  if not chunk then error(message, 0) end
  if params.wants_help and not source:find "params" then params.check_consumed() end
  globals.watch(path)
  local succeeded, failure = xpcall(chunk, script.explain)
  if not succeeded then error(failure, 0) end
  params.check_consumed()
end

return script
