-- Running gnuplot. It gets no path of the user's and no shell, and text only through `quote`.
local check = require "ylem.util.check"
local core = require "ylem.core"
local process = require "ylem.util.process"

local gnuplot = {}

local MISSING = "pictures need gnuplot; on Debian or Ubuntu, install it with: sudo apt install gnuplot-nox"
local has_warned = false

local ESCAPED = { ["'"] = [["'"]], ["\\"] = [["\\"]], ["\n"] = [["\n"]] }

---An expression for a string that gnuplot shows as it is. Between single quotes it substitutes nothing, not even
---`commands`. The few signs that cannot stand there are joined on, and other control characters become spaces.
---@param value string
---@return string
function gnuplot.quote(value)
  local function joined(sign) return ESCAPED[sign] and "'." .. ESCAPED[sign] .. ".'" or " " end
  return "('" .. value:gsub("[%c'\\]", joined) .. "')"
end

---@param path string
---@return string
local function take(path)
  local file = io.open(path, "rb")
  local contents = file and file:read "*a" or ""
  if file then file:close() end
  os.remove(path)
  return contents
end

---@param path string
---@param contents string
---@return string? failure
local function put(path, contents)
  local file, failure = io.open(path, "wb")
  return failure or select(2, file:write(contents)) or select(2, file:close())
end

---@param commands string
---@return string? picture nil if there is no gnuplot
local function run(commands)
  local script, input, output, errors = os.tmpname(), os.tmpname(), os.tmpname(), os.tmpname()
  -- gnuplot reads its standard input a byte at a time, which takes seconds for an image.
  local failure = put(script, commands) or put(input, ("load %s\n"):format(gnuplot.quote(script)))
  local status = not failure and core.run_program("gnuplot", input, output, errors, "--default-settings")
  local picture, complaint = take(output), take(errors)
  os.remove(script)
  os.remove(input)
  if failure then check.fail("cannot write the commands for gnuplot: %s", failure) end
  if status and status ~= 0 then check.fail("gnuplot failed: %s", complaint:match "([^\n]*%S)%s*$" or status) end
  return status and picture
end

---Gives `deliver` what gnuplot draws, on the first rank. Without gnuplot it warns once, and goes on.
---@param commands string[]
---@param deliver fun(picture: string)
---@return boolean? drawn
---@return string? reason
function gnuplot.draw(commands, deliver)
  local is_drawn = process.once(function()
    local picture = run(table.concat(commands, "\n") .. "\n")
    if picture then deliver(picture) end
    return picture ~= nil
  end)
  if is_drawn then return true end
  if not has_warned then process.warn("%s", MISSING) end
  has_warned = true
  return nil, MISSING
end

return gnuplot
