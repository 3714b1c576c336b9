cmake_minimum_required(VERSION 3.20)

file(STRINGS engine/include/ylem.h version_line REGEX "define YLEM_VERSION")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(ylem VERSION ${version} LANGUAGES C
        DESCRIPTION "Lua-scriptable numerical relativity for primordial black holes")

option(YLEM_MPI "Split 3D grids between MPI ranks" OFF)
option(YLEM_TESTS "Build the engine's tests, which need Check" OFF)
option(YLEM_WERROR "Treat warnings as errors" OFF)
option(YLEM_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_FLAGS_RELEASE "-O2")
set(CMAKE_C_STANDARD 11)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# A user's -ffast-math is undone: non-finite values must be seen, and sums must keep their order.
# Given to the linker, it would flush small numbers to zero in the whole process.
string(REPLACE "-Ofast" "-O3" CMAKE_C_FLAGS "${CMAKE_C_FLAGS}")
add_link_options(-fno-fast-math $<$<C_COMPILER_ID:GNU>:-fno-unsafe-math-optimizations>)
add_compile_options(-fno-fast-math -fno-math-errno -ffp-contract=fast)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes
                    $<$<BOOL:${YLEM_WERROR}>:-Werror>)
if(YLEM_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -O1 -g1)
  # Tracking scopes would keep every tensor in memory, which is too slow to test with.
  add_compile_options(-fno-sanitize-address-use-after-scope)
  add_link_options(-fsanitize=address,undefined)
endif()

include(GNUInstallDirs)
set(YLEM_LUA_DIR ${CMAKE_INSTALL_DATADIR}/lua/5.1)
set(YLEM_MODULE_DIR ${CMAKE_INSTALL_LIBDIR}/lua/5.1)

include(third_party/libraries.cmake)
add_subdirectory(engine)
add_subdirectory(bindings)
if(YLEM_TESTS)
  add_subdirectory(tests)
endif()
include(packaging/install.cmake)
