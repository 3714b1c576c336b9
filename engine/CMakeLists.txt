# What code inside the project needs to use the engine's own headers.
add_library(ylem_internals INTERFACE)
target_include_directories(ylem_internals INTERFACE . include)
target_link_libraries(ylem_internals INTERFACE OpenMP::OpenMP_C ${YLEM_HDF5} PkgConfig::SLEEF
                      PkgConfig::LAPACKE m)

file(GLOB sources CONFIGURE_DEPENDS */*.c)
list(FILTER sources EXCLUDE REGEX "/kernel/kernel.c$")
if(YLEM_MPI)
  target_compile_definitions(ylem_internals INTERFACE YLEM_MPI)
  target_link_libraries(ylem_internals INTERFACE MPI::MPI_C)
  list(FILTER sources EXCLUDE REGEX "/ranks_serial.c$")
else()
  list(FILTER sources EXCLUDE REGEX "/ranks_mpi.c$")
endif()

add_library(ylem_objects OBJECT ${sources})
target_link_libraries(ylem_objects PRIVATE ylem_internals)
set(objects $<TARGET_OBJECTS:ylem_objects>)

# The kernel, once for each instruction set. kernel/dispatch.c chooses at run time.
# These flags follow the user's, and first take back any instructions that those allow.
set(variants baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND variants avx2 avx512)
  set(baseline_flags -march=x86-64 -mno-sse3 -mno-bmi -mno-bmi2 -mno-lzcnt -mno-movbe -mno-popcnt)
  set(avx2_flags -mavx2 -mfma)
  set(avx512_flags -mavx512f -mavx512dq -mavx512vl -mfma)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  set(baseline_flags -march=armv8-a -mcpu=generic)
endif()
foreach(variant ${variants})
  add_library(ylem_${variant} OBJECT kernel/kernel.c)
  target_compile_options(ylem_${variant} PRIVATE ${baseline_flags} ${${variant}_flags})
  target_compile_definitions(ylem_${variant} PRIVATE YLEM_VARIANT=${variant})
  target_link_libraries(ylem_${variant} PRIVATE ylem_internals)
  list(APPEND objects $<TARGET_OBJECTS:ylem_${variant}>)
endforeach()

# The program, the Lua module and the tests each carry the engine inside them.
add_library(ylem_engine STATIC ${objects})
target_link_libraries(ylem_engine PUBLIC ylem_internals)

add_library(ylem_library SHARED ${objects})
target_link_libraries(ylem_library PRIVATE ylem_internals)
target_include_directories(ylem_library INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(ylem_library PROPERTIES OUTPUT_NAME ylem EXPORT_NAME ylem
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# It exports only what the public header declares.
file(READ include/ylem.h header)
string(REGEX MATCHALL "ylem_[a-z_]+\\(" exported "${header}")
string(REPLACE "(" "" exported "${exported}")
file(CONFIGURE OUTPUT exported.map CONTENT "{ global: ${exported}; local: *; };")
target_link_options(ylem_library PRIVATE -Wl,--version-script=${CMAKE_CURRENT_BINARY_DIR}/exported.map)
