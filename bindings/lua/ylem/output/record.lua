-- run.json and run_script.lua: what is needed to repeat a run.
local Gauge = require "ylem.gauge.gauge"
local core = require "ylem.core"
local files = require "ylem.util.files"
local json = require "ylem.util.json"
local process = require "ylem.util.process"

local record = {}

---@param sim ylem.Simulation
---@return table
local function contents(sim)
  local config, grid, gauges = sim.private.config, sim.grid, {}
  for index, change in ipairs(sim.private.history) do
    gauges[index] = Gauge.describe(change.record)
    gauges[index].from_step, gauges[index].from_t = change.step, change.t
  end
  return {
    format = "ylem run",
    format_version = 1,
    series_format_version = 1,
    ylem_version = core.version,
    kernel = core.kernel(),
    script = process.script and process.script.path,
    arguments = process.arguments,
    parameters = process.parameters,
    grid = { n = grid.n, length = grid.length, symmetry = grid.symmetry, stretch = grid.stretch },
    fluid = sim.fluid,
    initial = sim.initial,
    method = {
      order = config.order,
      dissipation = config.dissipation,
      [config.dt > 0 and "dt" or "cfl"] = config.dt > 0 and config.dt or config.cfl,
    },
    gauges = gauges,
  }
end

---Writes the record, unless it has not changed.
---@param sim ylem.Simulation
function record.write(sim)
  local private, folder = sim.private, sim.private.folder
  if folder.is_waiting or private.recorded_gauge == private.history[#private.history] then return end
  if process.script and not private.recorded_gauge then
    files.write(folder:claim("run_script.lua", true), process.script.source)
  end
  files.write(folder:claim("run.json", true), json.encode(contents(sim)) .. "\n")
  private.recorded_gauge = private.history[#private.history]
end

return record
