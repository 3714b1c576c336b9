-- ylem.output: hooks that write files, and help with folders.
local check = require "ylem.util.check"
local csv = require "ylem.util.csv"
local hooks = require "ylem.sim.hooks"
local place = require "ylem.output.place"
local resume = require "ylem.output.resume"

local output = {
  series = require "ylem.output.series",
  snapshot = require "ylem.output.snapshot",
  fresh_folder = require("ylem.output.fresh").choose,
}

---A series as lists by column name, and the names in order.
---@param path string
---@return table<string, (number|string)[]>, string[]
function output.read_series(path)
  return csv.read_columns(check.value("ylem.output.read_series: the path", path, check.path))
end

---A hook that saves the run for --resume, once the other hooks of its step have run.
---@param options? table takes none
---@return fun(sim: ylem.Simulation)
function output.checkpoint(options)
  if options ~= nil and (type(options) ~= "table" or next(options)) then
    check.fail "ylem.output.checkpoint takes no options"
  end
  local label = "ylem.output.checkpoint"
  return hooks.shipped(
    { label = label, attach = function(sim) place.required_folder(sim, label) end },
    resume.request_checkpoint
  )
end

for _, name in ipairs { "series", "snapshot", "checkpoint" } do hooks.makers[output[name]] = "ylem.output." .. name end

return output
