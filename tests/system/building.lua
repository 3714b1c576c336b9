-- Building on a user's machine: with their flags, their libraries, and no right to install any.
local t = require "support"

-- Returns CMake's words on one line, its exit status, and the build folder.
local function configure(environment)
  local build = t.folder()
  local output, status = t.shell(("%s cmake -S %s -B %s"):format(environment, t.quote(t.root), build))
  return output:gsub("%s+", " "), status, build
end

-- The macros that the compiler defines for a kernel, under the build's own flags.
local function macros(build, variant)
  local flags = t.read(("%s/engine/CMakeFiles/ylem_%s.dir/flags.make"):format(build, variant))
  return t.succeeds(("cc %s -dM -E -x c /dev/null"):format(flags:match "C_FLAGS = ([^\n]*)"))
end

if jit.arch == "x64" then
  t.test("a user's flags change neither a kernel's instructions nor its arithmetic", function()
    local output, status, build = configure "CC=cc CFLAGS='-march=native -mavx512bw -mbmi2 -Ofast -ffast-math'"
    assert(status == 0, output)
    for variant, expected in pairs { baseline = "", avx2 = "AVX AVX2 FMA", avx512 = "AVX AVX2 FMA AVX512F" } do
      local defined, found = macros(build, variant), {}
      for name in ("AVX AVX2 FMA AVX512F AVX512BW BMI2 FAST_MATH ASSOCIATIVE_MATH"):gmatch "%S+" do
        if defined:find(" __" .. name .. "__ ") then table.insert(found, name) end
      end
      t.equal(table.concat(found, " "), expected)
      t.contains(defined, "__FINITE_MATH_ONLY__ 0")
    end
  end)
end

-- A prefix in which pkg-config finds a version of a library.
local function prefix_with(library, version)
  local prefix = t.folder()
  t.succeeds(("mkdir -p %s/lib/pkgconfig"):format(prefix))
  t.write(("%s/lib/pkgconfig/%s.pc"):format(prefix, library), "Name: a\nDescription: b\nVersion: " .. version .. "\n")
  return prefix
end

for _, case in ipairs {
  { "luajit", "2.0.5", "LuaJIT 2.1" },
  { "libedit", "3.0", "libedit 3.1" },
  { "sleef", "3.4.1", "SLEEF 3.5" },
  { "lapacke", "3.8.0", "LAPACKE 3.9" },
  { "hdf5-serial", "1.8.21", "HDF5 1.10.3" },
} do
  local library, version, needed = unpack(case)
  t.slow(("CMake looks in a user's prefix first, and refuses %s %s"):format(library, version), function()
    local output, status = configure("CMAKE_PREFIX_PATH=" .. prefix_with(library, version))
    t.contains(output, ("ylem needs %s or later, and found %s"):format(needed, version))
    t.equal(status, 1)
  end)
end

-- Runs a copy of scripts/run as a user who has no sudo, no compiler and no library.
local function first_command(tools, environment)
  local home = t.folder()
  t.succeeds(([[
    set -e; cd %s; cp -r %s .; mkdir bin
    printf '#!/bin/sh\necho 1000\n' >bin/id; chmod +x bin/id
    for tool in dirname mkdir sed tail grep getconf %s; do ln -s "$(command -v $tool)" bin; done
  ]]):format(home, t.quote(t.root .. "/scripts"), tools))
  local output, status = t.shell(("cd %s && env -i PATH=$PWD/bin %s scripts/run"):format(home, environment or ""))
  t.equal(status, 1)
  return output
end

t.test("without apt, the first command says what to install or load", function()
  local output = first_command ""
  for _, part in ipairs { "gcc 11", "CMake 3.20", "LuaJIT 2.1", "hdf5-devel", "module avail", "CMAKE_PREFIX_PATH" } do
    t.contains(output, part)
  end
  assert(not output:find "apt%-get", output)
end)

t.test("without root, it names the packages, but not a library in the user's own prefix", function()
  local own = "PKG_CONFIG_LIBDIR=none CMAKE_PREFIX_PATH=" .. prefix_with("luajit", "2.1.0")
  local tools = t.folder()
  t.succeeds(("ln -s /bin/false %s/apt-get"):format(tools))
  local output = first_command(("make pkg-config %s/apt-get"):format(tools), own)
  t.contains(output, "apt-get install gcc cmake libhdf5-dev libedit-dev libsleef-dev liblapacke-dev gnuplot-nox")
end)
