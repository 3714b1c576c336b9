-- Each floor of the Lua library and of the engine uses only those below it.
local t = require "support"

-- From the top down. Folders on one floor do not use each other.
local LUA = {
  "init",
  "program",
  "study",
  "output plot",
  "analysis",
  "sim",
  "initial",
  "profile matter gauge grid",
  "formula tabulated",
  "util",
  "core editor",
}
local ENGINE = {
  "io analysis",
  "evolve",
  "elliptic",
  "hierarchy",
  "level",
  "kernel",
  "fluid formula",
  "spacetime",
  "grid",
  "base",
  "include",
}

local function each_file(folder, name, visit)
  local count = 0
  for path in t.succeeds(("cd %s && find . -name '%s'"):format(t.quote(t.root .. folder), name)):gmatch "%./([^\n]+)" do
    count = count + 1
    visit(path, path:match "^[^/.]+", (t.read(t.root .. folder .. "/" .. path)))
  end
  t.below(40, count)
end

local function check_uses(floors, folder, name, pattern)
  local depth = {}
  for index, names in ipairs(floors) do
    for part in names:gmatch "%S+" do depth[part] = index end
  end
  each_file(folder, name, function(path, part, source)
    assert(depth[part], path .. " is on no floor")
    for used in source:gmatch(pattern) do
      assert(used == part or depth[used] > depth[part], ("%s uses %s, which is not below it"):format(path, used))
    end
  end)
end

t.test(
  "the Lua library keeps to its floors",
  function() check_uses(LUA, "/bindings/lua/ylem", "*.lua", 'require%s*%(?"ylem%.([%a_]+)') end
)

t.test("the engine keeps to its floors", function() check_uses(ENGINE, "/engine", "*.[ch]", '#include "([%a_]+)/') end)

t.test("no module lends out its piece of a simulation's state, or reaches round the list", function()
  each_file("/bindings/lua/ylem", "*.lua", function(path, _, source)
    for line in source:gmatch "[^\n]*state%.register[^\n]*" do
      assert(path == "sim/state.lua" or line:find "^local own = ", path .. " must keep its accessor to itself")
    end
    assert(path == "sim/state.lua" or not source:find "raw[gs]et%(sim", path .. " reaches into a simulation")
  end)
end)
