-- run.json and run_script.lua: what is needed to repeat a run.
local Gauge = require "ylem.gauge.gauge"
local core = require "ylem.core"
local data = require "ylem.util.data"
local engine = require "ylem.sim.engine"
local events = require "ylem.sim.events"
local files = require "ylem.util.files"
local gauge = require "ylem.sim.gauge"
local json = require "ylem.util.json"
local place = require "ylem.output.place"
local process = require "ylem.util.process"
local state = require "ylem.sim.state"

local record = {}

local SETTINGS = { "parameters", "fluid", "method", "kernel", "ylem_version" }

---What a resumed run may change.
---@param sim ylem.Simulation
---@return table
local function settings_of(sim)
  local config = engine.config(sim)
  local method = { order = config.order, dissipation = config.dissipation }
  method[config.dt > 0 and "dt" or "cfl"] = config.dt > 0 and config.dt or config.cfl
  return {
    parameters = process.parameters,
    fluid = sim.fluid,
    method = method,
    kernel = core.kernel(),
    ylem_version = core.version,
  }
end

---The run.json in a folder, if it has one.
---@param path string
---@return table?
function record.read(path)
  return files.inspect(path .. "/run.json") and json.decode(files.read(path .. "/run.json")) or nil
end

---Keeps the settings and the script that were in force up to a resume, if they are not those of today.
---@param piece table
---@param saved? { settings: table, earlier: table[] }
---@param sim ylem.Simulation
local function resume(piece, saved, sim)
  local folder, before, change = place.folder(sim), saved and saved.settings or record.read(sim.output) or {}, {}
  for _, name in ipairs(SETTINGS) do change[name] = before[name] end
  local script = folder:file "run_script.lua"
  local source = process.script and files.inspect(script) and files.read(script)
  local is_edited = source and source ~= process.script.source
  piece.earlier, piece.written = saved and saved.earlier or {}, nil
  if not is_edited and data.equal(change, settings_of(sim)) then return end
  change.until_step, change.until_t = sim.steps, sim.t
  change.script = is_edited and ("run_script_until_%d.lua"):format(sim.steps) or nil
  if is_edited then files.write(folder:claim(change.script, true), source) end
  table.insert(piece.earlier, change)
end

local own = state.register {
  name = "record",
  create = function() return { earlier = {} } end,
  save = function(piece, sim, occasion)
    return occasion == "resume" and { settings = settings_of(sim), earlier = piece.earlier } or nil
  end,
  restore = function(piece, saved, sim, occasion)
    if occasion == "resume" then resume(piece, saved, sim) end
  end,
}

---@param sim ylem.Simulation
---@return table
local function contents(sim)
  local all, grid, earlier = settings_of(sim), sim.grid, own(sim).earlier
  all.format, all.format_version, all.series_format_version = "ylem run", 1, 2
  all.script, all.arguments = process.script and process.script.path, process.arguments
  all.grid = { n = grid.n, length = grid.length, symmetry = grid.symmetry, stretch = grid.stretch }
  all.grid.refine = grid.refine[1] and grid.refine
  all.initial, all.gauges, all.earlier = sim.initial, {}, #earlier > 0 and earlier or nil
  for index, change in ipairs(gauge.history(sim)) do
    all.gauges[index] = Gauge.describe(change.record)
    all.gauges[index].from_step, all.gauges[index].from_t = change.step, change.t
  end
  return all
end

---Writes the record, unless it has not changed.
---@param sim ylem.Simulation
function record.write(sim)
  local piece, folder, history = own(sim), place.folder(sim), gauge.history(sim)
  if not folder or folder.is_waiting or piece.written == history[#history] then return end
  if process.script and not piece.written then
    files.write(folder:claim("run_script.lua", true), process.script.source)
  end
  files.write(folder:claim("run.json", true), json.encode(contents(sim)) .. "\n")
  piece.written = history[#history]
end

events.on("run_begins", record.write)
events.on("run_ends", record.write)

return record
