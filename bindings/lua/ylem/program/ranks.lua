-- Under MPI every rank runs the script. This makes Lua's own library behave as if only one did.
local process = require "ylem.util.process"

---Only the first rank's files count; the others write theirs to nowhere.
local function silence()
  local open, output, stderr = io.open, io.output, io.stderr
  process.when_leaving_ranks(function() rawset(io, "stderr", stderr) end)
  local function target(path) return process.rank > 0 and "/dev/null" or path end
  rawset(io, "open", function(path, mode) return open(mode and mode:find "[wa]" and target(path) or path, mode) end)
  rawset(io, "output", function(file) return output(type(file) == "string" and target(file) or file) end)
  rawset(io, "stderr", open("/dev/null", "w"))
end

---A function of `os` that acts on the world once, and tells all ranks how it went.
---@param name string
local function share(name)
  local act = os[name]
  rawset(os, name, function(a, b)
    local results = process.once(function()
      local result, message = act(a, b)
      return { result = result, message = message }
    end)
    return results.result, results.message
  end)
end

---@param a any
---@param b any
---@return boolean
local function precedes(a, b)
  if type(a) ~= type(b) then return type(a) < type(b) end
  return (type(a) == "number" or type(a) == "string") and a < b
end

---LuaJIT orders names differently in each process, so a loop over queries would mix up the ranks' answers.
---@param map table
---@return function
local function ordered_pairs(map)
  local keys, index = {}, 0
  for key in next, map do keys[#keys + 1] = key end
  table.sort(keys, precedes)
  return function()
    repeat
      index = index + 1
    until keys[index] == nil or rawget(map, keys[index]) ~= nil
    if keys[index] ~= nil then return keys[index], rawget(map, keys[index]) end
  end
end

return function()
  if process.ranks == 1 then return end
  if process.rank > 0 then silence() end
  for _, name in ipairs { "execute", "remove", "rename", "tmpname" } do share(name) end
  rawset(_G, "pairs", ordered_pairs)
end
