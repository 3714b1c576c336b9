-- ylem.output.snapshot: fields and formulas in HDF5 files. docs/files.md describes the format.
local add_gdf = require "ylem.output.gdf"
local check = require "ylem.util.check"
local core = require "ylem.core"
local engine = require "ylem.sim.engine"
local files = require "ylem.util.files"
local gauge = require "ylem.sim.gauge"
local hdf5 = require "ylem.output.hdf5"
local hook = require "ylem.output.hook"
local layout = require "ylem.util.snapshot_layout"
local record = require "ylem.formula.record"
local refinement = require "ylem.sim.refinement"
local region_of = require "ylem.output.region"
local tensor = require "ylem.formula.tensor"
local xdmf = require "ylem.output.xdmf"

local store = core.store
local FORMAT_VERSION = 2
local UNITS = "G = c = H_* = 1: lengths and times in initial Hubble radii, coordinates comoving"
local RESERVED = " . coordinates data field_types particle_types gridded_data_format simulation_parameters "
  .. "grid_dimensions grid_left_index grid_particle_count grid_level grid_parent_id "

---@class ylem.Array one scalar of a snapshot
---@field name string as the user wrote it
---@field dataset string its name in the file, which cannot hold a slash
---@field key string a plain name, for readers that cannot take any text
---@field formula ylem.Recorded

---Records the entries; the name of a vector or tensor stands for all its components.
---@param sim ylem.Simulation
---@param entries { name: string, source: ylem.Formula }[]
---@return ylem.Array[]
local function arrays_of(sim, entries)
  local setting, arrays, taken = gauge.setting(sim), {}, {}
  for _, entry in ipairs(entries) do
    local rank = 0
    if type(entry.source) == "string" then
      record.values(setting, function(u)
        rank = tensor.rank(record.evaluate(entry.source, u, setting))
        return {}
      end)
    end
    for _, indices in ipairs(tensor.INDICES[rank]) do
      local name, source =
        entry.name .. tensor.suffix(indices), rank > 0 and entry.source .. tensor.suffix(indices) or entry.source
      local dataset, key = name:gsub("/", "_"), name:match "^[%a_][%w_]*$" or "field." .. #arrays + 1
      if taken[dataset] or RESERVED:find(" " .. dataset .. " ", 1, true) then
        check.fail("ylem.output.snapshot cannot use the name '%s' again", dataset)
      end
      taken[dataset] = true
      arrays[#arrays + 1] = {
        name = name,
        dataset = dataset,
        key = key,
        formula = record.scalar(setting, "the snapshot's " .. name, source),
      }
    end
  end
  return arrays
end

---@param file userdata
---@param sim ylem.Simulation
---@param region ylem.Region
local function write_header(file, sim, region)
  local grid = sim.grid
  hdf5.attributes(file, "/", "integer", {
    format = "ylem snapshot",
    format_version = FORMAT_VERSION,
    ylem_version = core.version,
    steps = sim.steps,
    box_count = #region.blocks - 1,
    n = grid.n,
  })
  hdf5.attributes(file, "/", "double", {
    t = sim.t,
    units = UNITS,
    symmetry = grid.symmetry,
    length = grid.length,
    stretch = grid.stretch,
    w = sim.fluid and sim.fluid.w or nil,
    equation_of_state = sim.fluid and sim.fluid.equation_of_state or nil,
  })
  store.group(file, "data")
end

---@param file userdata
---@param number integer 0 for the root
---@param block ylem.Block
local function write_block(file, number, block)
  store.group(file, layout.coordinates(number))
  for axis, letter in ipairs { "x", "y", "z" } do
    local name = layout.coordinates(number) .. "/" .. letter
    store.array(file, { name = name, type = "double", values = block.axes[axis].centres })
    store.array(file, { name = name .. "_faces", type = "double", values = block.axes[axis].faces })
  end
  store.group(file, layout.data(number))
  hdf5.attributes(file, layout.data(number), "integer", { level = block.level })
end

---@param file userdata
---@param sim ylem.Simulation
---@param region ylem.Region
---@param array ylem.Array
---@param options table
local function write_array(file, sim, region, array, options)
  for index, block in ipairs(region.blocks) do
    local axes, alias = block.axes, layout.data(index - 1) .. "/" .. array.key
    local form = { name = index == 1 and array.dataset or alias, type = options.precision, compress = options.compress }
    if index == 1 and region.is_stored then
      store.cells(file, form, engine.handle(sim), array.formula)
    else
      store.samples(file, form, engine.handle(sim), array.formula, axes[1].centres, axes[2].centres, axes[3].centres)
    end
    store.text(file, form.name, "name", array.name)
    if index == 1 then store.link(file, array.dataset, alias) end
  end
end

---What the index needs of a frame's boxes.
---@param region ylem.Region
---@return { size: integer[], parent: integer, within: table }[]?
local function outline_boxes(region)
  local boxes = {}
  for number = 1, #region.blocks - 1 do
    local block = region.blocks[number + 1]
    boxes[number] = { size = block.size, parent = block.parent - 1, within = block.within }
  end
  return boxes[1] and boxes
end

---@param given table
---@return table
local function read_options(given)
  local options = check.options("ylem.output.snapshot", given, {
    fields = { check.table, required = true },
    name = { hook.NAME },
    plane = { check.choice("xy", "xz", "yz") },
    line = { check.choice("x", "y", "z") },
    through = { check.point },
    unfold = { check.boolean },
    points = { check.integer(2, 4096) },
    precision = { check.choice("double", "single"), default = "double" },
    compress = { check.boolean, default = false },
  })
  local is_cut = options.plane or options.line
  if options.plane and options.line then check.fail "ylem.output.snapshot takes plane or line, not both" end
  if options.through and not is_cut then check.fail "ylem.output.snapshot: `through` needs a plane or a line" end
  if options.unfold == false and (is_cut or options.points) then
    check.fail "ylem.output.snapshot: planes, lines and resampled volumes span the whole box, so unfold cannot be false"
  end
  return options
end

---@param given table the options that read_options lists
---@return fun(sim: ylem.Simulation)
return function(given)
  local options = read_options(given)
  local entries = hook.entries("ylem.output.snapshot: fields", options.fields, record.kind)
  local function prepare(sim) return arrays_of(sim, entries), region_of(refinement.grid(sim), options) end
  local function index_of(stem, frames, arrays, region)
    return xdmf(stem, frames, region, arrays, options.precision == "single" and 4 or 8)
  end
  local function write(sim, folder, stem)
    local frames, arrays, region = folder:frames(stem), prepare(sim)
    local name = ("%s_%04d.h5"):format(stem, #frames)
    hdf5.write(folder:claim(name, true), function(file)
      write_header(file, sim, region)
      for index, block in ipairs(region.blocks) do write_block(file, index - 1, block) end
      for _, array in ipairs(arrays) do write_array(file, sim, region, array, options) end
      if region.is_uniform_volume then add_gdf(file, sim, region, arrays) end
    end)
    frames[#frames + 1] = { file = name, t = sim.t, boxes = outline_boxes(region) }
    files.write(folder:claim(stem .. ".xdmf", true), index_of(stem, frames, arrays, region))
  end
  -- The index describes all frames alike, so the new ones must be like those that it has.
  local function check_resume(sim, folder, stem, saved)
    local frames, path = saved.notes[stem], folder:file(stem .. ".xdmf")
    local can_record, arrays, region = pcall(prepare, sim)
    if not (frames and frames[1] and can_record and files.inspect(path)) then return end
    local first = index_of(stem, { frames[1] }, arrays, region):match "<Topology.-</Grid>"
    if files.read(path):find(first, 1, true) then return end
    check.fail(
      "cannot resume: %s has other fields, points or precision than the script writes. Give the new ones another name",
      path
    )
  end
  return hook.new("snapshot", options.name, { prepare = prepare, write = write, check_resume = check_resume })
end
