-- The prompt, through a terminal and through a pipe.
local t = require "support"

local SCRIPT = [[
local p = ylem.params { output = "out", last = 1e9 }
local eta, last = 1, p.last
local sim = ylem.simulation {
  grid = ylem.grid { n = 64, length = 8, symmetry = "spherical", stretch = 4 },
  initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0.5 } },
  fields = { clock = function() return eta end }, dt = 1e-6, output = p.output,
}
sim:stop_when(function() return sim.steps >= last end)
sim:run()
sim:checkpoint(sim.output .. "/final.h5")
print("finished", sim:max "clock" > 1.000001 * sim.t)
]]

local function piped(folder, input, arguments)
  t.write(folder .. "/input", input)
  return t.shell(t.command(folder, arguments .. " < input"))
end

t.test("a run is interrupted, steered and continued in a terminal, and its log replays to the same bits", function()
  local folder = t.script(SCRIPT)
  t.succeeds(
    ("cd %s && /usr/bin/python3 %s %s"):format(folder, t.quote(t.root .. "/tests/python/steer.py"), t.quote(t.program))
  )
  t.contains(t.succeeds(t.command(folder, "out/replay.lua")), "finished\ttrue")
  assert(t.read(folder .. "/out/final.h5") == t.read(folder .. "/out/replay/final.h5"))
  t.contains(t.read(folder .. "/.ylem_history"), "eta")
end)

t.test("piped input reaches the script's local simulation, and survives an error", function()
  local output, status =
    piped(t.script(SCRIPT), "sim.steps\nsim:at 'K'\nsim\n{ a = { 1, 2 } }\nsim:plot 'alpha'\n", "-i run.lua last=3")
  t.contains(output, "\n3\n")
  t.contains(output, "x must be a finite number")
  t.contains(output, "simulation at t = 3e-06, step 3")
  t.contains(output, "{ a = { 1, 2 } }")
  t.contains(output, "*****")
  t.equal(status, 1)
end)

t.test("a rule can open the prompt, where a mark goes back", function()
  local folder =
    t.script(SCRIPT:gsub("sim:run%(%)", "sim:stop_when(function() if sim.steps == 2 then ylem.pause() end end) %0"))
  local output =
    piped(folder, "m = sim:mark()\nsim:step(3)\nsim.steps\nsim:rewind(m)\nsim.steps\ncontinue\n", "run.lua last=9")
  t.contains(output, "step 2. Type continue to go on, help() for help, or exit to leave\n5\n2\nfinished")
end)

t.test("help answers from the reference", function()
  local output = piped(t.folder(), 'help()\nhelp(ylem.grid)\nhelp "alpha"\nhelp "sim:run"\nhelp "runn"\n', "")
  for _, part in ipairs { "Overview", "ylem.grid {", "alpha: the lapse", "sim:run {", "there is no help on 'runn'" } do
    t.contains(output, part)
  end
end)

t.test("every public name and every field has help", function()
  local help = require "ylem.program.help"
  local topics = help.topics()
  for value, name in pairs(help.names()) do assert(topics[name] or type(value) == "table", name) end
  for _, name in ipairs(require("ylem.formula.variables").names()) do assert(topics[name], name) end
end)

t.test("a signal at the prompt after a script saves the run, with what was typed", function()
  local folder = t.script(SCRIPT)
  local typed = [[sim:step(4)\nos.execute("kill -TERM " .. io.open("/proc/self/stat"):read "*n")\nprint "too late"\n]]
  local output = t.succeeds(t.command(folder, "-i run.lua last=3", ("printf '%s' |"):format(typed)))
  t.contains(output, "--resume goes on from")
  assert(not output:find "too late")
  t.contains(require("ylem.core").checkpoint_notes(folder .. "/out/checkpoint_000001.h5"), "sim:step(4)")
end)

t.test("slips at the prompt are laid at its own line, with a hint", function()
  local output =
    piped(t.script(SCRIPT), "sim:run(1)\nTrue\nsqrt(2)\nsim:max(alpha)\n?alpha\n6 * 7\n_ + 1\n", "-i run.lua last=1")
  for _, part in ipairs {
    "prompt:1: write sim:run {",
    "Lua writes it 'true'",
    "'math.sqrt'",
    'sim:max "alpha"',
    "the lapse",
    "43",
  } do
    t.contains(output, part)
  end
end)
