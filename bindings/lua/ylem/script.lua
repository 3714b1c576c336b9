-- Running a user's script.
local check = require "ylem.util.check"
local params = require "ylem.params"
local process = require "ylem.util.process"

local script = {}

---An error that does not name a line of the user's, as one from C does not, gets one.
---@param failure any
---@return string
local function locate(failure)
  local message = tostring(failure)
  local where = check.where()
  local file = message:match "^([^\n]-):%d+: "
  local is_located = file and not file:find "ylem/[%w_/]+%.lua$"
  if os.getenv "YLEM_TRACE" then return debug.traceback(message, 2) end
  return is_located and message or where .. message
end

---@param path string
---@param source string
function script.run(path, source)
  process.script = { path = path, source = source }
  local chunk, message = load(source:gsub("^\239\187\191", ""):gsub("^#", "--"), "@" .. path, "t")
  if not chunk then error(message, 0) end
  if params.wants_help and not source:find "params" then params.check_consumed() end
  local succeeded, failure = xpcall(chunk, locate)
  if not succeeded then error(failure, 0) end
  params.check_consumed()
end

return script
