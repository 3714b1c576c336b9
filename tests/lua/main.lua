-- Runs one file of tests, and prints a line for each. tests/run calls this.
local ylem = require "ylem"

local p = ylem.params { file = "", full = false, only = "" }
package.path = arg[0]:gsub("main%.lua$", "?.lua;") .. package.path
local support = require "support"

dofile(p.file)
local suite, failures = p.file:match "([^/]*)%.lua$", 0
for _, test in ipairs(support.tests) do
  if (p.full or not test.is_slow) and test.name:find(p.only, 1, true) then
    local started = ylem.clock()
    local passed, failure = xpcall(test.body, debug.traceback)
    print(("%s %s: %s (%.1f s)"):format(passed and "ok  " or "FAIL", suite, test.name, ylem.clock() - started))
    if not passed then
      print((tostring(failure):gsub("\n\t%[C%]: in function 'xpcall'.*", ""):gsub("[^\n]+", "     %0")))
    end
    failures = failures + (passed and 0 or 1)
  end
end
support.clean_up()
os.exit(failures == 0)
