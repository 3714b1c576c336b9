-- Warning of a script's reads of globals that were never set. Lua gives nil, which passes for a default.
local process = require "ylem.util.process"
local text = require "ylem.util.text"
local vm = require "jit.util"

local globals = {}

local PYTHON = { True = "true", False = "false", None = "nil" }
-- Looking at the stack keeps a loop from being compiled, so a name is let be after this many reads.
local MOST_READS = 100

---@param func function
---@param position integer
---@return integer? operation
---@return any name the constant that it names, if it is one that reads or sets a global
local function instruction(func, position)
  local word = vm.funcbc(func, position)
  if not word then return nil end
  return bit.band(word, 0xff), vm.funck(func, -bit.rshift(word, 16) - 1)
end

-- LuaJIT's numbers for its operations differ between versions, so they are read off examples.
local GET, SET, TESTS = instruction(load "return x", 1), instruction(load "x = nil", 2), {}
for _, example in ipairs { "if x then f() end", "if not x then f() end", "return x == nil", "return x ~= nil" } do
  TESTS[instruction(load(example), 2)] = true
end
for _, example in ipairs { "local a; a = x or 1", "local a; a = x and 1" } do
  TESTS[instruction(load(example), 3)] = true
end

---What a line does with a global: uses its value, or only asks whether it has one, as `if x`, `x or 1` and
---`type(x)` do. Nothing if the line gives it a default, or looks it up as `_G[name]`.
---@param func function
---@param line integer
---@param name string
---@return "uses"|"asks"|nil
local function purpose(func, line, name)
  local asks, sets = false, false
  for position = 1, vm.funcinfo(func).bytecodes - 1 do
    local operation, named = instruction(func, position)
    sets = sets or (operation == SET and named == name)
    if operation == GET and named == name and vm.funcinfo(func, position).currentline == line then
      local before, callee = instruction(func, position - 1)
      local is_test = TESTS[instruction(func, position + 1)] or (before == GET and callee == "type")
      if not is_test and not asks then return "uses" end -- after a test, as in `x and x.y`, a use is guarded
      asks = true
    end
  end
  return asks and not sets and "asks" or nil
end

---The locals of the script's running functions, and those that they close over.
---@param source string
---@return string[]
local function local_names(source)
  local names = {}
  for level = 2, 200 do
    local frame = debug.getinfo(level, "Sfu")
    if not frame then break end
    if frame.source == source then
      for index = 1, frame.nups do names[debug.getupvalue(frame.func, index)] = true end
      for index = 1, 250 do names[(debug.getlocal(level, index) or ""):match "^[%a_][%w_]*$" or 1] = true end
    end
  end
  return text.keys(names)
end

---@param name string
---@param names string[] the script's locals
---@return string
function globals.advice(name, names)
  if PYTHON[name] then return ("; Lua writes it '%s'"):format(PYTHON[name]) end
  if rawget(math, name) then return ("; did you mean 'math.%s'?"):format(name) end
  for _, global in ipairs(text.keys(_G)) do names[#names + 1] = global end
  local nearest, is_near = text.nearest(name, names)
  if nearest == name then return "; the local of that name is declared later, or in another block" end
  return (is_near and "; did you mean '%s'?" or "; the nearest name is '%s'"):format(nearest)
end

---Whether a name that is only asked after is still a slip: Python's, or a long one a letter away from a local.
---@param name string
---@param names string[]
---@return boolean
local function is_suspect(name, names)
  local nearest, _, edits = text.nearest(name, names)
  return PYTHON[name] ~= nil or (#name > 4 and edits == 1 and nearest:gsub("%d", "") ~= name:gsub("%d", ""))
end

---From now on, warns once for each line of this script that reads a global that was never set.
---@param path string
function globals.watch(path)
  local source, reads, judged = "@" .. path, {}, {}
  local function judge(name, frame)
    if not frame or frame.source ~= source or judged[frame.currentline .. name] then return end
    judged[frame.currentline .. name] = true
    local use, names = purpose(frame.func, frame.currentline, name), local_names(source)
    if use == "uses" or (use == "asks" and is_suspect(name, names)) then
      process.warn(
        "%s:%d: '%s' was never set, so it is nil%s",
        path,
        frame.currentline,
        name,
        globals.advice(name, names)
      )
    end
  end
  local function read(_, name)
    if type(name) ~= "string" or reads[name] == MOST_READS then return nil end
    reads[name] = (reads[name] or 0) + 1
    judge(name, debug.getinfo(2, "Slf"))
    return nil
  end
  local function write(owner, name, value)
    rawset(owner, name, value)
    reads[name] = MOST_READS -- it has been set, if only to nil
  end
  setmetatable(_G, { __index = read, __newindex = write })
end

return globals
