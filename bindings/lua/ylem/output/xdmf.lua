-- The XDMF index that lets ParaView and VisIt open a run's snapshots as a time series.
local text = require "ylem.util.text"

local ENTITIES = {
  ["&"] = "&amp;",
  ["<"] = "&lt;",
  [">"] = "&gt;",
  ['"'] = "&quot;",
  ["'"] = "&apos;",
  ["\t"] = "&#9;",
  ["\n"] = "&#10;",
  ["\r"] = "&#13;",
}

---XML cannot hold other control characters at all, so those become spaces.
---@param value string
---@return string
local function escaped(value)
  return (value:gsub("[%c&<>\"']", function(character) return ENTITIES[character] or " " end))
end

---@param dimensions string
---@param bytes integer
---@param file string
---@param dataset string
---@return string
local function data_item(dimensions, bytes, file, dataset)
  -- The "./" keeps readers from trimming a name that starts with a space.
  return ('<DataItem Dimensions="%s" NumberType="Float" Precision="%d" Format="HDF">./%s:/%s</DataItem>'):format(
    dimensions,
    bytes,
    escaped(file),
    dataset
  )
end

---@param stem string
---@param frames { file: string, t: number }[]
---@param region ylem.Region
---@param arrays { name: string, alias: string }[]
---@param bytes integer of each value
---@return string
return function(stem, frames, region, arrays, bytes)
  local nx, ny, nz = #region.axes[1].centres, #region.axes[2].centres, #region.axes[3].centres
  local lines = {}
  local function add(format, ...) lines[#lines + 1] = format:format(...) end
  add '<?xml version="1.0" encoding="UTF-8"?>\n<Xdmf Version="2.0">\n<Domain>'
  add '<Information Name="format_version" Value="1"/>'
  add('<Grid Name="%s" GridType="Collection" CollectionType="Temporal">', escaped(stem))
  for _, frame in ipairs(frames) do
    add('  <Grid Name="%s" GridType="Uniform">\n    <Time Value="%s"/>', escaped(stem), text.number(frame.t))
    add('    <Topology TopologyType="3DRectMesh" Dimensions="%d %d %d"/>', nz + 1, ny + 1, nx + 1)
    add '    <Geometry GeometryType="VXVYVZ">'
    for axis, letter in ipairs { "x", "y", "z" } do
      add("      %s", data_item(#region.axes[axis].faces, 8, frame.file, "coordinates/" .. letter .. "_faces"))
    end
    add "    </Geometry>"
    for _, array in ipairs(arrays) do
      add('    <Attribute Name="%s" AttributeType="Scalar" Center="Cell">', escaped(array.name))
      add("      %s\n    </Attribute>", data_item(("%d %d %d"):format(nz, ny, nx), bytes, frame.file, array.alias))
    end
    add "  </Grid>"
  end
  add "</Grid>\n</Domain>\n</Xdmf>\n"
  return table.concat(lines, "\n")
end
