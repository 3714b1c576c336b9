file(GLOB sources CONFIGURE_DEPENDS engine/*.c)
add_executable(engine_tests ${sources})
target_link_libraries(engine_tests PRIVATE ylem_engine PkgConfig::Check)
# Every allocation of the engine goes through this, so the tests can make each one fail.
target_link_options(engine_tests PRIVATE -Wl,--wrap=posix_memalign)
