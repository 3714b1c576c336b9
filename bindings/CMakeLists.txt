file(GLOB module_sources CONFIGURE_DEPENDS module/*.c)
add_library(ylem_binding OBJECT ${module_sources})
target_include_directories(ylem_binding PUBLIC module)
target_include_directories(ylem_binding SYSTEM PUBLIC ${LuaJIT_INCLUDE_DIRS})
target_link_libraries(ylem_binding PUBLIC ylem_engine)

# The module takes Lua from the program that loads it. It must never be unloaded, because OpenMP's
# threads outlive the Lua state.
add_library(ylem_module MODULE)
target_link_libraries(ylem_module PRIVATE ylem_binding)
target_link_options(ylem_module PRIVATE -Wl,-z,nodelete -Wl,-Bsymbolic)
set_target_properties(ylem_module PROPERTIES PREFIX "" OUTPUT_NAME core
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/module/ylem)

file(GLOB program_sources CONFIGURE_DEPENDS program/*.c)
add_executable(ylem ${program_sources})
target_link_libraries(ylem PRIVATE ylem_binding PkgConfig::LuaJIT PkgConfig::LibEdit)
file(RELATIVE_PATH bin_to_lua /${CMAKE_INSTALL_BINDIR} /${YLEM_LUA_DIR})
target_compile_definitions(ylem PRIVATE YLEM_BIN_TO_LUA="${bin_to_lua}")

# In the build folder the program reads the library from the source, so edits need no rebuild.
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/lua ${PROJECT_BINARY_DIR}/lua SYMBOLIC)
