-- The installed product, built from a clone of the last commit that is then deleted.
local t = require "support"

local home

-- Installs under one prefix and moves the tree to another; and unpacks the .deb, as dpkg would.
local function installed()
  if home then return home end
  home = t.folder()
  t.succeeds(([[
    set -e; cd %s; git clone -q %s clone
    cmake -S clone -B clone/build; cmake --build clone/build -j 2
    cmake --install clone/build --prefix "$PWD/first"; mv first "moved tree"
    (cd clone/build; cpack); mv clone/build/ylem_*.deb ylem.deb; dpkg-deb -x ylem.deb deb; rm -rf clone
  ]]):format(home, t.quote("file://" .. t.root)))
  return home
end

local function there(commands) return t.succeeds(("set -e; cd %s; %s"):format(installed(), commands)) end

for _, prefix in ipairs { "moved tree", "deb/usr" } do
  t.slow("case A runs from " .. prefix, function()
    local output = there(("'%s/bin/ylem' '%s/share/ylem/scripts/collapse.lua' scheme=central"):format(prefix, prefix))
    t.near(tonumber(output:match "horizon at t = ([%d.]+)"), 9.58, 0.3)
    t.contains(there(("echo 'help \"alpha\"' | '%s/bin/ylem'"):format(prefix)), "the lapse")
  end)
end

t.slow("the .deb names the libraries that it needs", function()
  local needs = there "dpkg-deb -f ylem.deb Depends"
  for _, library in ipairs { "libluajit", "libhdf5", "libedit", "libsleef", "liblapacke", "libgomp" } do
    t.contains(needs, library)
  end
end)

t.slow("a stock luajit finds the installed library", function()
  local script = "print(require('ylem').grid { n = 4, length = 1 }.cells)"
  t.equal(there(("LUA_PATH='moved tree/share/lua/5.1/?.lua' luajit -e %s"):format(t.quote(script))), "64\n")
end)

t.slow("a program in C builds against the installed library, with pkg-config and with CMake", function()
  local source = "deb/usr/share/doc/ylem/docs/universe.c"
  t.equal(
    there(([[
    export PKG_CONFIG_PATH=$(dirname "$(find deb -name ylem.pc)")
    cc %s $(pkg-config --cflags --libs ylem) -o universe
    LD_LIBRARY_PATH=$(pkg-config --variable=libdir ylem) ./universe]]):format(source)),
    "a = 3.0000\n"
  )
  t.write(
    home .. "/CMakeLists.txt",
    ([[
    cmake_minimum_required(VERSION 3.20)
    project(universe C)
    find_package(ylem 0.1 REQUIRED)
    add_executable(universe %s)
    target_link_libraries(universe ylem::ylem)]]):format(source)
  )
  t.contains(there [[cmake -B b -DCMAKE_PREFIX_PATH="$PWD/moved tree"; cmake --build b; b/universe]], "a = 3.0000")
end)
