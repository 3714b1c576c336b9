-- The pictures of a scan: each result against one parameter, with a curve for each combination of the others.
local check = require "ylem.util.check"
local plot = require "ylem.plot.init"
local points = require "ylem.study.scan_points"
local text = require "ylem.util.text"

local MOST_LABELS, MOST_MARKED, MARGIN = 6, 40, 0.05

---@alias ylem.Axis { name: string, label: string, positions: table<ylem.Plain, number>, range: number[], is_log: boolean }

---The parameter with the most values. One of numbers goes before any other.
---@param over table<string, ylem.Plain[]>
---@return string name, boolean is_numeric
local function choose_parameter(over)
  local best, is_best_numeric
  for _, name in ipairs(text.keys(over)) do
    local is_numeric = #over[name] > 1 and check.list(check.number).accepts(over[name])
    if
      not best
      or is_numeric and not is_best_numeric
      or is_numeric == is_best_numeric and #over[name] > #over[best]
    then
      best, is_best_numeric = name, is_numeric
    end
  end
  return best, check.list(check.number).accepts(over[best])
end

---Values that are not numbers stand at 1, 2, 3, ..., and the label names them.
---@param over table<string, ylem.Plain[]>
---@return ylem.Axis
local function choose_axis(over)
  local name, is_numeric = choose_parameter(over)
  local positions, legend, low, high = {}, {}, math.huge, -math.huge
  for index, value in ipairs(over[name]) do
    positions[value], legend[index] = is_numeric and value or index, ("%d = %s"):format(index, tostring(value))
    low, high = math.min(low, positions[value]), math.max(high, positions[value])
  end
  local is_log, room = is_numeric and low > 0 and high / low >= 100 and #legend < MOST_MARKED, MARGIN * (high - low)
  return {
    name = name,
    label = is_numeric and name or ("%s (%s)"):format(name, table.concat(legend, ", ")),
    positions = positions,
    range = not is_log and room > 0 and { low - room, high + room } or nil,
    is_log = is_log,
  }
end

---The rows that differ only along the axis, each group in the axis's order.
---@param over table<string, ylem.Plain[]>
---@param rows table[]
---@param axis ylem.Axis
---@return { label: string, [integer]: table }[]
local function group(over, rows, axis)
  local others, groups, by_key = {}, {}, {}
  for _, name in ipairs(text.keys(over)) do
    others[#others + 1] = name ~= axis.name and #over[name] > 1 and name or nil
  end
  for _, row in ipairs(rows) do
    local values = {}
    for index, name in ipairs(others) do values[index] = row[name] end
    local key = points.key(values)
    if not by_key[key] then
      by_key[key] = { label = points.describe(row, others) }
      groups[#groups + 1] = by_key[key]
    end
    table.insert(by_key[key], row)
  end
  for _, members in ipairs(groups) do
    table.sort(members, function(a, b) return axis.positions[a[axis.name]] < axis.positions[b[axis.name]] end)
  end
  return groups
end

---From blue through green to orange, so that a curve without a label lies between its neighbours.
---@param share number from 0 to 1
---@return string
local function shade(share)
  local from, to = { 0, 60, 190 }, { 0, 158, 115 }
  if share > 0.5 then
    from, share = { 230, 110, 0 }, 1 - share
  end
  local function mix(part) return math.floor(from[part] + 2 * share * (to[part] - from[part])) end
  return ("#%02x%02x%02x"):format(mix(1), mix(2), mix(3))
end

---@param groups table[]
---@param axis ylem.Axis
---@param result string
---@return table[]
local function curves_of(groups, axis, result)
  local curves, stride = {}, math.ceil(#groups / MOST_LABELS)
  for index, members in ipairs(groups) do
    local x, y, colour = {}, {}, shade((index - 1) / math.max(1, #groups - 1))
    for place, row in ipairs(members) do
      x[place], y[place] = axis.positions[row[axis.name]], type(row[result]) == "number" and row[result] or 0 / 0
    end
    local label = (index - 1) % stride == 0 and members.label or nil
    curves[#curves + 1] = { x = x, y = y, colour = colour, label = label }
    curves[#curves + 1] = { x = x, y = y, colour = colour, style = "points", width = #x > MOST_MARKED and 0.6 or 1.6 }
  end
  return curves
end

---The top corner that the curves leave freer.
---@param curves table[]
---@return string
local function free_corner(curves)
  local rise = 0
  for _, curve in ipairs(curves) do
    local change = curve.y[#curve.y] - curve.y[1]
    rise = rise + (check.is_finite(change) and change or 0)
  end
  return rise > 0 and "top left" or "top right"
end

---Draws scan_NAME.png for each result that is a number somewhere.
---@param report ylem.Report
---@param over table<string, ylem.Plain[]>
---@param rows table[]
---@param results string[]
return function(report, over, rows, results)
  local axis = choose_axis(over)
  local groups = group(over, rows, axis)
  for _, result in ipairs(results) do
    local is_numeric = false
    for _, row in ipairs(rows) do is_numeric = is_numeric or check.is_finite(row[result]) end
    local curves = is_numeric and curves_of(groups, axis, result)
    if curves then
      plot.lines {
        curves = curves,
        xlabel = axis.label,
        ylabel = result,
        xrange = axis.range,
        log = axis.is_log and "x" or nil,
        legend = free_corner(curves),
        file = report:path(("scan_%s.png"):format(points.escape(result))),
      }
    end
  end
end
