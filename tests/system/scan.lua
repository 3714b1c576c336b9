-- ylem.scan, and the workers under it.
local json = require "ylem.util.json"
local t = require "support"
local ylem = require "ylem"

-- Each call leaves a line in `calls`. The point x = AT, y = "a" sends SIGNAL to the scan, or to its own process.
local SCRIPT = [[
local p = ylem.params { last = 4 }
local x, ffi = {}, require "ffi"
ffi.cdef "int getpid(void); int kill(int, int); int usleep(unsigned);"
for n = 1, p.last do x[n] = n / 3 end
local parent = ffi.C.getpid()
local rows = ylem.scan { over = { x = x, y = { "a", true } }, output = "out", run = function(point)
  if point.x == tonumber(os.getenv "AT" or 0) and point.y == "a" then
    ffi.C.kill(os.getenv "WHOM" == "self" and ffi.C.getpid() or parent, tonumber(os.getenv "SIGNAL"))
    if not os.getenv "HURRY" then ffi.C.usleep(2e6) end
  end
  local calls = io.open("calls", "a")
  calls:write(point.x, " ", tostring(point.y), "\n")
  calls:close()
  if point.x == 1 / 3 and point.y == true then error "no, not\nthis one" end
  return { square = point.x ^ 2, alone = ylem.threads() == 1 }
end }
io.write(#rows, " rows\n")]]

local function run(folder, arguments, environment)
  return t.shell(t.command(folder, arguments .. " run.lua </dev/null", (environment or "") .. " timeout 20"))
end

local function count(text, pattern) return select(2, text:gsub(pattern, "")) end

local unbroken

local function reference()
  if not unbroken then
    unbroken = t.script(SCRIPT)
    t.equal(select(2, run(unbroken, "--threads 1")), 0)
  end
  return t.read(unbroken .. "/out/scan.csv")
end

t.test("a scan records a failure, and writes the same files on any number of threads", function()
  local folder = t.script('io.write "once " ' .. SCRIPT)
  local output, status = run(folder, "--quiet --threads 3")
  t.equal(status, 0)
  t.contains(output, "1 of 8 points failed, the first at x = 0.333333, y = true: run.lua:")
  t.equal(count(output, "once"), 1)
  t.equal(t.read(folder .. "/out/scan.csv"), reference())
  t.contains(reference(), "x,y,alone,square,error\n0.3333333333333333,a,true,0.1111111111111111,\n")
  local record = json.decode(t.read(folder .. "/out/scan.json"))
  t.equal(record.rows[8].square, (4 / 3) ^ 2)
  t.equal(record.parameters.last, 4)
  t.contains(t.read(folder .. "/out/scan_square.png"), "PNG")
  t.contains(run(folder, ""), "already holds a run")
end)

t.test("a killed scan resumes past a torn line, with or without the flag, and may grow", function()
  local folder = t.script(SCRIPT)
  run(folder, "--threads 1", "AT=1 SIGNAL=9")
  t.write(folder .. "/out/scan.jsonl", t.read(folder .. "/out/scan.jsonl") .. '{"point": {"x": 1,"y": "a"},"resu')
  t.contains(run(folder, "last=5"), "already holds a run")
  t.contains(run(folder, "--threads 2"), "4 of 8 points are finished")
  t.equal(t.read(folder .. "/out/scan.csv"), reference())
  t.equal(count(t.read(folder .. "/calls"), "\n"), 8)
  t.contains(run(folder, "--resume last=5"), "10 rows")
  t.equal(count(t.read(folder .. "/calls"), "\n"), 10)
end)

t.test("a signal ends all the workers, and the scan then resumes", function()
  for signal, expected in pairs { [2] = 130, [15] = 143, [9] = 137 } do
    local folder, started = t.script(SCRIPT), ylem.clock()
    t.equal(select(2, run(folder, "--threads 2", "AT=1 SIGNAL=" .. signal)), expected)
    t.below(ylem.clock() - started, 2) -- a worker that lived on would hold the pipe for so long
    run(folder, "--resume --threads 2")
    t.equal(t.read(folder .. "/out/scan.csv"), reference())
  end
end)

t.test("a point whose process dies is a failure, which a resumed scan tries again", function()
  local folder = t.script(SCRIPT)
  t.contains(run(folder, "--threads 2", "AT=1 WHOM=self SIGNAL=9"), "2 of 8 points failed")
  t.contains(t.read(folder .. "/out/scan.csv"), "its process ended with signal 9")
  t.contains(run(folder, "--resume"), "7 of 8 points are finished")
  t.equal(t.read(folder .. "/out/scan.csv"), reference())
end)

t.test("the points' own simulations are saved at a signal, and resume", function()
  local source = [[
    local ffi = require "ffi"
    ffi.cdef "int getpid(void); int kill(int, int); int usleep(unsigned);"
    local parent = ffi.C.getpid()
    ylem.scan { over = { a = { 0.3, 0.4, 0.5 } }, output = "out", run = function(point)
      local sim = ylem.simulation {
        grid = ylem.grid { n = 32, length = 8, symmetry = "spherical" },
        initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = point.a } },
        output = ylem.output.fresh_folder "out/run",
      }
      sim:every({ steps = 1 }, function()
        if not (os.getenv "STOP" and point.a == 0.4 and sim.steps == 3) then return end
        ffi.C.kill(parent, 15)
        while not require("ylem.core").poll_signals() do ffi.C.usleep(1000) end -- until it is passed on
      end)
      sim:step(10)
      return { K = sim:max "K" }
    end }]]
  local whole = t.script(source)
  run(whole, "--threads 2")
  for threads = 1, 2 do
    local folder = t.script(source)
    t.contains(run(folder, "--threads " .. threads, "STOP=1"), "stopped by a signal")
    t.contains(t.succeeds("ls " .. folder .. "/out/run-a=0.4"), "checkpoint_000001.h5")
    t.contains(run(folder, "--threads " .. 3 - threads), "3 of 3 points are finished")
    t.equal(t.read(folder .. "/out/scan.csv"), t.read(whole .. "/out/scan.csv"))
  end
end)

t.test("Ctrl-C in a scan comes back to the prompt", function()
  for threads = 1, 2 do
    local folder = t.script(SCRIPT:gsub("local rows = ", "function go() "):gsub("io.write%(#rows.*", "end"), nil)
    local launcher = [[printf 'go()\nprint("back " .. 1 + 1)\n' | AT=1 SIGNAL=2 HURRY=1 timeout 20]]
    t.contains(t.shell(t.command(folder, "-i run.lua --threads " .. threads, launcher)), "back 2")
    t.equal(count(t.read(folder .. "/out/scan.jsonl"), "interrupted"), 0)
  end
end)

t.test("--check tries one point, and writes nothing", function()
  local folder = t.script(SCRIPT)
  t.contains(run(folder, "--check --threads 2"), "no mistakes found")
  t.equal(t.succeeds("ls " .. folder), "calls\nrun.lua\n")
end)

t.test("a scan names what is wrong with its grid or its results", function()
  local function scan(over, results)
    return ylem.scan { over = over, run = function() return results end }
  end
  local many = {}
  for n = 1, 400 do many[n] = n end
  t.fails("over.x has 1 twice", scan, { x = { 1, 1 } })
  t.fails("over.x has no values", scan, { x = {} })
  t.fails("over.x must be a list", scan, { x = { 0 / 0 } })
  t.fails("160000 points, and the limit is 100000", scan, { x = many, y = many })
  t.contains(scan({ x = { 1 } }, 3)[1].error, "run must return a table")
  t.contains(scan({ x = { 1 } }, { x = 2 })[1].error, "cannot be named 'x'")
  t.contains(scan({ x = { 1 } }, { y = {} })[1].error, "the result 'y' must be a number")
end)
