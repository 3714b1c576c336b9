-- Small helpers for messages and files of text.
local text = {}

---The shortest decimal that reads back as the same number.
---@param value number
---@return string
function text.number(value)
  for digits = 15, 16 do
    local written = ("%." .. digits .. "g"):format(value)
    if tonumber(written) == value then return written end
  end
  return ("%.17g"):format(value)
end

---A value as an error message shows it.
---@param value any
---@return string
function text.value(value)
  if type(value) == "string" then return '"' .. (#value > 60 and value:sub(1, 60) .. "..." or value) .. '"' end
  if type(value) == "number" or type(value) == "boolean" or value == nil then return tostring(value) end
  local meta = getmetatable(value)
  return type(meta) == "table" and meta.description or "a " .. type(value)
end

---@param point number[]
---@return string
function text.point(point) return ("(x, y, z) = (%.4g, %.4g, %.4g)"):format(point[1], point[2], point[3]) end

---@param seconds number
---@return string
function text.duration(seconds)
  if seconds < 100 then return ("%.0f s"):format(seconds) end
  if seconds < 6000 then return ("%.0f min"):format(seconds / 60) end
  return ("%.1f h"):format(seconds / 3600)
end

---The string keys of a table, in order: `pairs` has none.
---@param map table
---@return string[]
function text.keys(map)
  local keys = {}
  for key in pairs(map) do
    if type(key) == "string" then keys[#keys + 1] = key end
  end
  table.sort(keys)
  return keys
end

---The number of single-letter edits, swaps included, between two words.
---@param a string
---@param b string
---@return integer
local function distance(a, b)
  local rows = {}
  for i = 0, #a do
    rows[i] = { [0] = i }
    for j = 1, #b do
      local cost = j
      if i > 0 then
        local differs = a:byte(i) == b:byte(j) and 0 or 1
        cost = math.min(rows[i - 1][j] + 1, rows[i][j - 1] + 1, rows[i - 1][j - 1] + differs)
      end
      if i > 1 and j > 1 and a:byte(i) == b:byte(j - 1) and a:byte(i - 1) == b:byte(j) then
        cost = math.min(cost, rows[i - 2][j - 2] + 1)
      end
      rows[i][j] = cost
    end
  end
  return rows[#a][#b]
end

---The valid word that is most like this one, whether it is near enough to be a slip, and the edits between them.
---@param word any
---@param valid string[]
---@return string? nearest, boolean is_near, number edits
function text.nearest(word, valid)
  word = tostring(word):sub(1, 64):lower()
  local nearest, least = nil, math.huge
  for _, candidate in ipairs(valid) do
    local edits = distance(word, candidate:lower())
    if #word > 2 and candidate:lower():find(word, 1, true) then edits = math.min(edits, 1.5) end
    if edits < least then
      nearest, least = candidate, edits
    end
  end
  return nearest, least <= math.max(1.5, #word / 3), least
end

---Advice for a word that is not among the valid ones: the nearest, or all of them if none is near.
---@param word any
---@param valid string[]
---@return string
function text.suggest(word, valid)
  local nearest, is_near = text.nearest(word, valid)
  if not nearest then return "there are none" end
  if is_near then return ("did you mean '%s'?"):format(nearest) end
  return "choose from: " .. table.concat(valid, ", ")
end

return text
