-- The extra groups that make a snapshot of a uniform volume a file in yt's Gridded Data Format.
local core = require "ylem.core"
local hdf5 = require "ylem.output.hdf5"

local store = core.store

---@param file userdata
---@param sim ylem.Simulation
---@param region ylem.Region
local function describe_domain(file, sim, region)
  local size, left, right, edges = {}, {}, {}, {}
  for axis, cells in ipairs(region.axes) do
    size[axis], left[axis], right[axis] = #cells.centres, cells.faces[1], cells.faces[#cells.faces]
    local edge = left[axis] == 0 and 1 or sim.grid:is_periodic() and 0 or 2 -- mirror, periodic, outflow
    edges[2 * axis - 1], edges[2 * axis] = edge, edge
  end
  store.group(file, "simulation_parameters")
  hdf5.attributes(
    file,
    "simulation_parameters",
    "double",
    { domain_left_edge = left, domain_right_edge = right, current_time = sim.t }
  )
  hdf5.attributes(file, "simulation_parameters", "integer", {
    refine_by = 2,
    dimensionality = 3,
    domain_dimensions = size,
    unique_identifier = sim.steps,
    cosmological_simulation = 0,
    num_ghost_zones = 0,
    field_ordering = 1,
    boundary_conditions = edges,
  })
end

---@param file userdata
---@param blocks ylem.Block[]
local function describe_blocks(file, blocks)
  local function write(name, is_matrix, row_of)
    local values = {}
    for _, block in ipairs(blocks) do
      for _, value in ipairs(row_of(block)) do values[#values + 1] = value end
    end
    store.array(file, { name = name, type = "integer", values = values, rows = is_matrix and #blocks or 0 })
  end
  write("grid_dimensions", true, function(block) return block.size end)
  write("grid_left_index", true, function(block) return block.first end)
  write("grid_particle_count", true, function() return { 0 } end)
  write("grid_level", false, function(block) return { block.level } end)
  write("grid_parent_id", false, function(block) return { (block.parent or 0) - 1 } end)
end

---@param file userdata
---@param sim ylem.Simulation
---@param region ylem.Region
---@param arrays { name: string, key: string }[]
return function(file, sim, region, arrays)
  store.group(file, "gridded_data_format")
  hdf5.attributes(
    file,
    "gridded_data_format",
    "double",
    { format_version = 1, data_software = "ylem", data_software_version = core.version }
  )
  describe_domain(file, sim, region)
  describe_blocks(file, region.blocks)
  store.group(file, "particle_types")
  store.group(file, "field_types")
  for _, array in ipairs(arrays) do
    store.group(file, "field_types/" .. array.key)
    hdf5.attributes(
      file,
      "field_types/" .. array.key,
      "integer",
      { field_name = array.name, field_units = "dimensionless", staggering = 0 }
    )
  end
end
