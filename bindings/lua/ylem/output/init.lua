-- ylem.output: hooks that write files, and help with folders.
local Folder = require "ylem.output.folder"
local check = require "ylem.util.check"
local files = require "ylem.util.files"
local hook = require "ylem.output.hook"
local hooks = require "ylem.sim.hooks"
local process = require "ylem.util.process"
local series = require "ylem.output.series"

local output = { series = series.hook, read_series = series.read, snapshot = require "ylem.output.snapshot" }

---A hook that saves the run for --resume, once the other hooks of its step have run.
---@param options? table takes none
---@return fun(sim: ylem.Simulation)
function output.checkpoint(options)
  if options ~= nil and (type(options) ~= "table" or next(options)) then
    check.fail "ylem.output.checkpoint takes no options"
  end
  local function attach(sim) hook.folder_of(sim, "ylem.output.checkpoint") end
  local function action(sim)
    attach(sim)
    sim.private.wants_checkpoint = sim.steps > 0
  end
  hooks.on_attach[action], hooks.labels[action] = attach, "ylem.output.checkpoint"
  return action
end

---The first of path, path-2, path-3, ... that is not there yet. Under --resume or --overwrite, the last that is.
---@param path string
---@return string
function output.fresh_folder(path)
  check.value("ylem.output.fresh_folder: the path", path, check.path)
  local last, fresh, count = path, path, 1
  while files.inspect(fresh) do
    count = count + 1
    last, fresh = fresh, ("%s-%d"):format(path, count)
  end
  return (process.resume or process.overwrite) and not Folder.redirect and last or fresh
end

for _, name in ipairs { "series", "snapshot", "checkpoint" } do
  hooks.makers[output[name]] = "ylem.output." .. name
end

return output
