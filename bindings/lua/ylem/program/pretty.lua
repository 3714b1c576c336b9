-- Values as the prompt prints them.
local text = require "ylem.util.text"

local WIDTH, DEEPEST, LONGEST_LIST = 78, 4, 12

local pretty

---@param list any[]
---@param depth integer
---@return string[]
local function list_items(list, depth)
  local items = {}
  for index = 1, #list do
    if #list <= LONGEST_LIST or index <= 4 or index > #list - 4 then
      items[#items + 1] = pretty(rawget(list, index), depth + 1)
    elseif index == 5 then
      items[#items + 1] = ("... %d more ..."):format(#list - 8)
    end
  end
  return items
end

---@param value any
---@param depth? integer
---@return string
function pretty(value, depth)
  depth = depth or 0
  if type(value) == "number" then return depth == 0 and text.number(value) or ("%.8g"):format(value) end
  if type(value) == "string" then return depth == 0 and value or ("%q"):format(value) end
  local class = type(value) == "table" and getmetatable(value)
  if type(value) ~= "table" or type(class) == "table" and rawget(class, "__tostring") then return tostring(value) end
  if depth == DEEPEST then return "{ ... }" end
  local items = list_items(value, depth)
  for _, key in ipairs(text.keys(value)) do
    items[#items + 1] = (key:find "^[%a_][%w_]*$" and key or ("[%q]"):format(key))
      .. " = "
      .. pretty(value[key], depth + 1)
  end
  for key, item in pairs(value) do
    local is_shown = type(key) == "string" or type(key) == "number" and key % 1 == 0 and key >= 1 and key <= #value
    items[#items + 1] = not is_shown and ("[%s] = %s"):format(tostring(key), pretty(item, depth + 1)) or nil
  end
  local line, indent = table.concat(items, ", "), "\n" .. ("  "):rep(depth)
  if #line + 2 * depth <= WIDTH and not line:find "\n" then return #items > 0 and "{ " .. line .. " }" or "{}" end
  return "{" .. indent .. "  " .. table.concat(items, "," .. indent .. "  ") .. "," .. indent .. "}"
end

return pretty
