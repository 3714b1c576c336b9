-- Mangled input to the readers of tables, of JSON and of checkpoints with boxes. table.lua has the profile's own.
local json = require "ylem.util.json"
local process = require "ylem.util.process"
local t = require "support"
local ylem = require "ylem"

local PIECES = { "", ",", ";", "\n", "\0", '"', "-", "e", "1e999", "nan", ".", "0", "9", "{", "]", "\\", "\\u", ":" }

local function mangled(contents)
  for _ = 1, math.random(3) do
    local at = math.random(#contents)
    contents = contents:sub(1, at - 1) .. PIECES[math.random(#PIECES)] .. contents:sub(at + math.random(0, 4))
  end
  return contents
end

local function rows(header, count, row)
  local lines = { header }
  for index = 0, count do lines[#lines + 1] = ("%.10g,%.10g"):format(row(index / count)) end
  return table.concat(lines, "\n")
end

local function laplacian(profile) return select(3, profile.curve(0.5)) end

local TABLES = {
  {
    "an equation of state",
    rows("rho,p", 12, function(x) return 10 ^ (4 * x - 3), 10 ^ (4 * x - 3) * (0.3 + 0.03 * x) end),
    function(path) return ylem.fluid({ pressure = path }).w end,
  },
  {
    "a curvature",
    rows("R,K", 40, function(x) return 4 * x, 0.5 * math.exp(-16 * x * x) end),
    function(path) return laplacian(ylem.profile.curvature(path)) end,
  },
  {
    "a spectrum",
    rows("k,P", 12, function(x) return 4 ^ x, math.exp(-20 * (x - 0.5) ^ 2) end),
    function(path) return laplacian(ylem.profile.mean_peak { spectrum = path, amplitude = 0.5 }) end,
  },
}

local function check_tables(rounds)
  math.randomseed(rounds)
  local path = t.folder() .. "/table.csv"
  for _, kind in ipairs(TABLES) do
    local name, sound, read = unpack(kind)
    local refusals = 0
    for _ = 1, rounds do
      t.write(path, mangled(sound))
      local accepted, result = pcall(process.silently, read, path)
      refusals = refusals + (accepted and 0 or 1)
      if accepted then
        t.below(math.abs(result), math.huge)
      else
        assert(result:find "^[^\n]*fuzzing%.lua:%d+: " and not result:find "attempt to", result .. "\n" .. t.read(path))
      end
    end
    t.note("%s: %d of %d refused", name, refusals, rounds)
    assert(refusals > 0 and refusals < rounds)
  end
end

t.test("mangled tables give finite values or a located error", function() check_tables(30) end)
t.slow("so do many more", function() check_tables(500) end)

t.test("mangled JSON is refused, or reads as something that can be written and read again", function()
  math.randomseed(1)
  local sound = json.encode { name = 'a "b"\n', list = { 1, -2.5e-300, { true, false } }, inner = { x = {}, y = "é" } }
  local refusals = 0
  for _ = 1, 3000 do
    local accepted, value = pcall(json.decode, mangled(sound))
    if accepted and value ~= nil then
      t.equal(json.encode(json.decode(json.encode(value))), json.encode(value))
    else
      refusals = refusals + 1
      assert(not tostring(value):find "attempt to", value)
    end
  end
  assert(refusals > 0 and refusals < 3000)
end)

t.test("a mangled checkpoint with boxes and a scalar is refused or loads whole", function()
  math.randomseed(5)
  local scalar = ylem.matter.scalar { initial = { chi = function(u) return 0.01 * math.exp(-u.r ^ 2) end } }
  local sim = t.collapse { n = 32, stretch = 1, refine = { { size = 4 }, { size = 2 } }, matter = { scalar } }
  local path, refusals = t.folder() .. "/state.h5", 0
  sim:step(2)
  sim:checkpoint(path)
  local sound, bits = t.read(path), t.bits(sim)
  for _ = 1, 100 do
    local at = math.random(#sound)
    t.write(path, sound:sub(1, at - 1) .. string.char(math.random(0, 255)) .. sound:sub(at + 1))
    refusals = refusals + (pcall(sim.restore, sim, path) and 0 or 1)
    t.equal(t.bits(sim), bits)
    t.equal(#sim:levels(), 2)
  end
  t.below(25, refusals)
end)
