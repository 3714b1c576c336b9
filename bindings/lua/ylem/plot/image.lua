-- A map's values as evenly spaced pixels, their colours, and drawing those in a terminal.
local check = require "ylem.util.check"

local image = {}

---Nine evenly spaced colours of viridis, the perceptually uniform map of van der Walt and Smith (CC0).
image.COLOURS = { 0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725 }
local SHADES = " .:-=+*#%@"

---@param range number[]
---@param index integer
---@param count integer
---@return number the centre of one of `count` pixels
function image.position(range, index, count) return range[1] + (range[2] - range[1]) * (index - 0.5) / count end

---For each pixel, the sample below it and the weight of the one above.
---@param along number[]
---@param range number[]
---@param count integer
---@return number[][]
local function brackets(along, range, count)
  local found, below = {}, 1
  for index = 1, count do
    local x = image.position(range, index, count)
    while below < #along - 1 and along[below + 1] < x do below = below + 1 end
    local share = (x - along[below]) / (along[below + 1] - along[below])
    found[index] = { below, share >= 0 and share <= 1 and share or 0 / 0 }
  end
  return found
end

---Bilinear interpolation; NaN outside the data.
---@param map ylem.Map
---@param width integer
---@param height integer
---@return number[][]
function image.pixels(map, width, height)
  local columns, rows = brackets(map.data.x, map.xrange, width), {}
  for j, row in ipairs(brackets(map.data.y, map.yrange, height)) do
    local low, high, up = map.data.values[row[1]], map.data.values[row[1] + 1], row[2]
    rows[j] = {}
    for i, column in ipairs(columns) do
      local n, right = column[1], column[2]
      rows[j][i] = (1 - up) * (low[n] + right * (low[n + 1] - low[n]))
        + up * (high[n] + right * (high[n + 1] - high[n]))
    end
  end
  return rows
end

---The range of the finite values, widened if they are all the same.
---@param rows number[][]
---@return number[]
function image.extent(rows)
  local low, high = math.huge, -math.huge
  for _, row in ipairs(rows) do
    for _, value in ipairs(row) do
      if check.is_finite(value) then
        low, high = math.min(low, value), math.max(high, value)
      end
    end
  end
  if low > high then check.fail "there is nothing to draw: no value is finite" end
  local margin = high - low > 1e-12 * math.abs(high) and 0 or math.max(0.01 * math.abs(high), high == 0 and 1 or 0)
  return { low - margin, high + margin }
end

---The decimal logarithms of a list; NaN where there is none.
---@param values number[]
---@return number[]
function image.logarithms(values)
  local result = {}
  for index, value in ipairs(values) do result[index] = value > 0 and math.log10(value) or 0 / 0 end
  return result
end

---@param level number from 0 to 1
---@return string "red;green;blue"
local function colour(level)
  local place = math.min(level * (#image.COLOURS - 1), #image.COLOURS - 1.001)
  local below, above, share = image.COLOURS[math.floor(place) + 1], image.COLOURS[math.floor(place) + 2], place % 1
  local function channel(unit)
    return math.floor(below / unit) % 256 * (1 - share) + math.floor(above / unit) % 256 * share
  end
  return ("%d;%d;%d"):format(channel(65536), channel(256), channel(1))
end

---One character for two pixels, one above the other.
---@param upper number
---@param lower number
---@param is_coloured boolean
---@return string
local function character(upper, lower, is_coloured)
  if upper ~= upper or lower ~= lower then return "?" end
  upper, lower = math.min(1, math.max(0, upper)), math.min(1, math.max(0, lower))
  if is_coloured then return ("\27[38;2;%s;48;2;%sm▀\27[0m"):format(colour(upper), colour(lower)) end
  local shade = 1 + math.floor((upper + lower) / 2 * (#SHADES - 0.001))
  return SHADES:sub(shade, shade)
end

---@param map ylem.Map
---@param size integer the columns; there are half as many lines
---@param is_coloured boolean
---@return string
function image.as_text(map, size, is_coloured)
  local pixels, low, high, lines = image.pixels(map, size, size), map.range[1], map.range[2], { map.title }
  local function shown(value, is_logarithm) return ("%.4g"):format(is_logarithm and 10 ^ value or value) end
  for j = size, 2, -2 do
    local cells = {}
    for i = 1, size do
      cells[i] = character((pixels[j][i] - low) / (high - low), (pixels[j - 1][i] - low) / (high - low), is_coloured)
    end
    local mark = (j == size or j == 2) and shown(map.yrange[j == 2 and 1 or 2], map.has_log_y)
    lines[#lines + 1] = ("%9s |%s|"):format(
      mark or j == 2 * math.ceil(size / 4) and map.ylabel or "",
      table.concat(cells)
    )
  end
  local bar = {}
  for index = 1, 20 do bar[index] = character(index / 20 - 0.025, index / 20 - 0.025, is_coloured) end
  lines[#lines + 1] = ("%10s %s from %.4g to %.4g"):format("", map.xlabel, map.xrange[1], map.xrange[2])
  local least, most = shown(low, map.has_log_values), shown(high, map.has_log_values)
  lines[#lines + 1] = ("%10s %s  %s %s %s"):format("", map.label or "", least, table.concat(bar), most)
  return table.concat(lines, "\n") .. "\n"
end

return image
