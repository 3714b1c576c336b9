-- The program that tests/run --arm builds, under emulation.
local t = require "support"

local build = t.root .. "/build-arm"
local emulated = ("qemu-aarch64 -L %s %s"):format(t.quote(build .. "/sysroot"), t.quote(build .. "/ylem"))

t.test("the ARM kernel computes on NEON vectors", function()
  local object = t.quote(build .. "/engine/CMakeFiles/ylem_baseline.dir/kernel/kernel.c.o")
  local code = t.succeeds("aarch64-linux-gnu-objdump -d " .. object)
  for _, instruction in ipairs { "fmla", "fdiv", "fsqrt" } do
    assert(code:find(instruction .. "%s+v%d+%.2d"), "there is no vector " .. instruction)
  end
end)

t.test("on ARM a black hole forms, and a 3D run goes, as on this machine", function()
  local folder = t.script [[
    local initial = ylem.initial.horizon_crossing { profile = ylem.profile.gaussian { amplitude = 0.9 } }
    local sphere = ylem.simulation {
      grid = ylem.grid { n = 64, length = 8, stretch = 4, symmetry = "spherical" }, initial = initial,
    }
    sphere:stop_when(ylem.stop.horizon())
    local result = sphere:run { to = 20 }
    local box = ylem.simulation {
      grid = ylem.grid { n = 14, length = 6, stretch = 2 }, initial = initial, shift = ylem.shift.gamma_driver(),
    }
    box:run { to = 0.5 }
    print(("%.17g %.17g %.17g"):format(result.t, result.horizon.mass, box:at("rho0", 0.1, 0.2, 0.3)))]]
  local function figures(program)
    local output = t.succeeds(("cd %s && %s --quiet run.lua"):format(t.quote(folder), program))
    return { assert(output:match "(%S+) (%S+) (%S+)\n$") }
  end
  local here, there = figures(t.quote(t.program)), figures(emulated)
  for index, name in ipairs { "time of the horizon", "its mass", "density in 3D" } do
    t.note("%s: %s here, %s on ARM", name, here[index], there[index])
    t.near(there[index] / here[index], 1, 1e-9)
  end
end)
