-- Reading a line or a plane of a field back from a run's snapshots. docs/files.md describes them.
local check = require "ylem.util.check"
local core = require "ylem.core"
local files = require "ylem.util.files"
local layout = require "ylem.util.snapshot_layout"
local overlay = require "ylem.plot.overlay"
local text = require "ylem.util.text"

local frames = {}

---@class ylem.Frame
---@field t number
---@field field string
---@field axes { letter: string, centres: number[] }[] one or two, the fastest first
---@field rows number[][] one for a line
---@field place string[] where the cut lies along the other axes, as in "z = 0.5"

---@alias ylem.Cut { field?: string, plane?: string, line?: string, through?: number[] }

local store = core.store
local NEWEST_FORMAT, FIRST_WITH_BOXES, MOST_BLOCKS, DATA = 2, 2, 8 * core.max_boxes, layout.data(0)

---@param given? string
---@param names string[]
---@param where string
---@param kind string
---@param option string
---@return string
local function choose(given, names, where, kind, option)
  if #names == 0 then check.fail("%s has no %s", where, kind) end
  if not given and #names > 1 then
    check.fail("%s has several %s; give `%s`: %s", where, kind, option, table.concat(names, ", "))
  end
  for _, name in ipairs(names) do
    if name == given or not given then return name end
  end
  check.fail("%s has no '%s' among its %s; %s", where, given, kind, text.suggest(given, names))
end

---The files that the index of a folder's snapshots lists.
---@param folder string
---@param name? string
---@return string[]
function frames.paths(folder, name)
  if (files.inspect(folder) or {}).kind ~= "folder" then check.fail("there is no folder %s", folder) end
  local stems, paths = {}, {}
  for _, file in ipairs(files.list(folder)) do stems[#stems + 1] = file:match "^(.+)%.xdmf$" end
  local stem = folder .. "/" .. choose(name, stems, folder, "snapshots", "name")
  local index = files.read(stem .. ".xdmf")
  for number in index:gmatch "_(%d+)%.h5:/coordinates/[%w_/]*x_faces<" do
    local path = ("%s_%s.h5"):format(stem, number)
    paths[#paths + 1] = path ~= paths[#paths] and path or nil
  end
  if #paths == 0 or not index:find "</Xdmf>%s*$" then
    check.fail("cannot read %s.xdmf: it is cut short or corrupt", stem)
  end
  return paths
end

---@param file userdata
---@return table<string, string> the path of each field's array
local function arrays_of(file)
  local arrays = {}
  for index = 1, math.huge do
    local key, failure = store.member(file, DATA, index)
    if key == false then return arrays end
    local array = DATA .. "/" .. check.ok(key, failure)
    arrays[check.ok(store.read_text(file, array, "name"))] = array
  end
end

---@alias ylem.StoredAxis { letter: string, centres: number[], faces: number[] }

---@param file userdata
---@param path string
---@param name string
---@return number[]
local function read_rising(file, path, name)
  local values =
    check.ok(store.read(file, { name = name, start = { 0 }, size = { check.ok(store.shape(file, name))[1] } }))
  for index, x in ipairs(values) do
    if not check.is_finite(x) or x <= (values[index - 1] or -math.huge) then
      check.fail("cannot read %s: '%s' is damaged", path, name)
    end
  end
  return values
end

---The axes along which a block has several cells.
---@param file userdata
---@param path string
---@param block integer
---@return ylem.StoredAxis[]
local function read_axes(file, path, block)
  local axes = {}
  for letter in ("xyz"):gmatch "." do
    local name = layout.coordinates(block) .. "/" .. letter
    local centres, faces = read_rising(file, path, name), read_rising(file, path, name .. "_faces")
    axes[#axes + 1] = #centres > 1 and { letter = letter, centres = centres, faces = faces } or nil
  end
  return axes
end

---@param axis ylem.StoredAxis
---@param x number
---@return integer? nil if it has no cells there
local function nearest(axis, x)
  local centres, best = axis.centres, 1
  if x < axis.faces[1] or x > axis.faces[#axis.faces] then return nil end
  for index, centre in ipairs(centres) do
    if math.abs(centre - x) <= math.abs(centres[best] - x) then best = index end
  end
  return best
end

---@param axes ylem.StoredAxis[]
---@param spans string
---@param through? number[]
---@return ylem.Frame? frame without its values; nil if the cut misses the block
---@return { start: integer[], size: integer[], whole: integer[] }|string part of its arrays; or where it misses
local function outline(axes, spans, through)
  local frame, part = { axes = {}, place = {} }, { start = {}, size = {}, whole = {} }
  for index, axis in ipairs(axes) do
    local slot, x = #axes + 1 - index, through and through[("xyz"):find(axis.letter)] or 0
    local layer = not spans:find(axis.letter) and nearest(axis, x)
    if layer == nil then return nil, ("%s = %g"):format(axis.letter, x) end
    part.start[slot], part.size[slot], part.whole[slot] = (layer or 1) - 1, layer and 1 or #axis.centres, #axis.centres
    table.insert(
      layer and frame.place or frame.axes,
      layer and ("%s = %.3g"):format(axis.letter, axis.centres[layer]) or axis
    )
  end
  return frame, part
end

---@param file userdata
---@param path string
---@param part table with the array's name
---@param width integer
---@return number[][]
local function read_rows(file, path, part, width)
  local rows = {}
  if table.concat(check.ok(store.shape(file, part.name)), " ") ~= table.concat(part.whole, " ") then
    check.fail("cannot read %s: '%s' does not match its coordinates", path, part.name)
  end
  for index, value in ipairs(check.ok(store.read(file, part))) do
    if (index - 1) % width == 0 then table.insert(rows, {}) end
    table.insert(rows[#rows], value)
  end
  return rows
end

---@param file userdata
---@param path string
---@param cut ylem.Cut
---@return ylem.Frame frame without its values
---@return table part
---@return string spans
local function outline_root(file, path, cut)
  local axes, letters = read_axes(file, path, 0), ""
  for _, axis in ipairs(axes) do letters = letters .. axis.letter end
  local spans = cut.plane or cut.line or letters:sub(1, 2)
  local frame, part = outline(axes, spans, cut.through)
  if not frame then check.fail("%s has no cells at %s", path, part) end
  if #frame.axes < math.max(#spans, 1) then
    check.fail("%s extends along '%s', so it has no cut '%s'", path, letters, spans)
  end
  if cut.through and #frame.place == 0 then
    check.fail("%s is shown whole, so `through` has nothing to choose", path)
  end
  return frame, part, spans
end

---@param file userdata
---@param path string
---@return integer
local function count_boxes(file, path)
  if check.ok(store.read_text(file, "/", "format")) ~= "ylem snapshot" then check.fail("%s is not a snapshot", path) end
  local version = check.ok(store.read_number(file, "/", "format_version"))
  if version > NEWEST_FORMAT then
    check.fail("%s was written by a newer ylem, in a format that this one cannot read", path)
  end
  local count = version >= FIRST_WITH_BOXES and check.ok(store.read_number(file, "/", "box_count")) or 0
  return check.integer(0, MOST_BLOCKS).accepts(count) and count
    or check.fail("cannot read %s: 'box_count' is damaged", path)
end

---@param file userdata
---@param path string
---@param cut ylem.Cut
---@return ylem.Frame
local function read_frame(file, path, cut)
  local count, arrays, frame, part, spans = count_boxes(file, path), arrays_of(file), outline_root(file, path, cut)
  frame.t, frame.field =
    check.ok(store.read_number(file, "/", "t")), choose(cut.field, text.keys(arrays), path, "fields", "field")
  part.name = arrays[frame.field]
  frame.rows = read_rows(file, path, part, #frame.axes[1].centres)
  local finer = {}
  for block = 1, count do
    local box, box_part = outline(read_axes(file, path, block), spans, cut.through)
    if box and #box.axes == #frame.axes then
      box_part.name = layout.data(block) .. part.name:sub(#DATA + 1)
      box.rows, finer[#finer + 1] = read_rows(file, path, box_part, #box.axes[1].centres), box
    end
  end
  return overlay(frame, finer)
end

---@param path string
---@param cut ylem.Cut
---@return ylem.Frame
function frames.read(path, cut)
  local file = store.open(path)
  return check.finally(function() core.close(file) end, read_frame, file, path, cut)
end

return frames
