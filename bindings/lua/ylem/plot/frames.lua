-- Reading a line or a plane of a field back from a run's snapshots. docs/files.md describes them.
local check = require "ylem.util.check"
local core = require "ylem.core"
local files = require "ylem.util.files"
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
local NEWEST_FORMAT, DATA = 1, "data/grid_0000000000"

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
  for number in index:gmatch "_(%d+)%.h5:/coordinates/x_faces<" do
    paths[#paths + 1] = ("%s_%s.h5"):format(stem, number)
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

---@param file userdata
---@param path string
---@param letter string
---@return { letter: string, centres: number[], low: number }
local function read_axis(file, path, letter)
  local name = "coordinates/" .. letter
  local centres =
    check.ok(store.read(file, { name = name, start = { 0 }, size = { check.ok(store.shape(file, name))[1] } }))
  for index, x in ipairs(centres) do
    if not check.is_finite(x) or x <= (centres[index - 1] or -math.huge) then
      check.fail("cannot read %s: '%s' is damaged", path, name)
    end
  end
  local faces = check.ok(store.read(file, { name = name .. "_faces", start = { 0 }, size = { 2 } }))
  return { letter = letter, centres = centres, low = faces[1] }
end

---@param axis { letter: string, centres: number[], low: number }
---@param x number
---@param path string
---@return integer
local function nearest(axis, x, path)
  local centres, best = axis.centres, 1
  if x < axis.low or x > 2 * centres[#centres] - centres[#centres - 1] then
    check.fail("%s has no cells at %s = %g", path, axis.letter, x)
  end
  for index, centre in ipairs(centres) do
    if math.abs(centre - x) <= math.abs(centres[best] - x) then best = index end
  end
  return best
end

---@param file userdata
---@param path string
---@param cut ylem.Cut
---@return ylem.Frame frame without its values
---@return { start: integer[], size: integer[], whole: integer[] } block
local function outline(file, path, cut)
  local axes, letters = {}, ""
  for number, letter in ipairs { "x", "y", "z" } do
    local axis = read_axis(file, path, letter)
    if #axis.centres > 1 then
      axes[#axes + 1], letters, axis.through = axis, letters .. letter, cut.through and cut.through[number] or 0
    end
  end
  local spans = cut.plane or cut.line or letters:sub(1, 2)
  local frame, block = { axes = {}, place = {} }, { start = {}, size = {}, whole = {} }
  for index, axis in ipairs(axes) do
    local slot, layer = #axes + 1 - index, not spans:find(axis.letter) and nearest(axis, axis.through, path)
    block.start[slot], block.size[slot], block.whole[slot] =
      (layer or 1) - 1, layer and 1 or #axis.centres, #axis.centres
    table.insert(
      layer and frame.place or frame.axes,
      layer and ("%s = %.3g"):format(axis.letter, axis.centres[layer]) or axis
    )
  end
  if #frame.axes < math.max(#spans, 1) then
    check.fail("%s extends along '%s', so it has no cut '%s'", path, letters, spans)
  end
  if cut.through and #frame.place == 0 then
    check.fail("%s is shown whole, so `through` has nothing to choose", path)
  end
  return frame, block
end

---@param file userdata
---@param path string
---@param cut ylem.Cut
---@return ylem.Frame
local function read_frame(file, path, cut)
  if check.ok(store.read_text(file, "/", "format")) ~= "ylem snapshot" then check.fail("%s is not a snapshot", path) end
  if check.ok(store.read_number(file, "/", "format_version")) > NEWEST_FORMAT then
    check.fail("%s was written by a newer ylem, in a format that this one cannot read", path)
  end
  local arrays, frame, block = arrays_of(file), outline(file, path, cut)
  frame.t, frame.rows = check.ok(store.read_number(file, "/", "t")), {}
  frame.field = choose(cut.field, text.keys(arrays), path, "fields", "field")
  block.name = arrays[frame.field]
  if table.concat(check.ok(store.shape(file, block.name)), " ") ~= table.concat(block.whole, " ") then
    check.fail("cannot read %s: '%s' does not match its coordinates", path, frame.field)
  end
  local width = #frame.axes[1].centres
  for index, value in ipairs(check.ok(store.read(file, block))) do
    if (index - 1) % width == 0 then table.insert(frame.rows, {}) end
    table.insert(frame.rows[#frame.rows], value)
  end
  return frame
end

---@param path string
---@param cut ylem.Cut
---@return ylem.Frame
function frames.read(path, cut)
  local file = store.open(path)
  return check.finally(function() core.close(file) end, read_frame, file, path, cut)
end

return frames
