# What `cmake --install` and CPack deliver. No file holds an absolute path, so the tree can be moved.
include(CMakePackageConfigHelpers)

install(TARGETS ylem)
install(FILES packaging/ylem.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(DIRECTORY scripts/ DESTINATION ${CMAKE_INSTALL_DATADIR}/ylem/scripts FILES_MATCHING PATTERN "*.lua")
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})

# The Lua library, with the manual that help() reads, and a link by which it finds its C module.
install(TARGETS ylem_module DESTINATION ${YLEM_MODULE_DIR}/ylem)
install(DIRECTORY bindings/lua/ylem DESTINATION ${YLEM_LUA_DIR})
file(RELATIVE_PATH library_to_module /${YLEM_LUA_DIR}/ylem /${YLEM_MODULE_DIR}/ylem/core.so)
file(CREATE_LINK ${library_to_module} ${PROJECT_BINARY_DIR}/core.so SYMBOLIC)
install(FILES docs/reference.md ${PROJECT_BINARY_DIR}/core.so DESTINATION ${YLEM_LUA_DIR}/ylem)
install(FILES packaging/ylem.lua DESTINATION ${YLEM_LUA_DIR})

# The engine, for programs in C.
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ylem)
install(TARGETS ylem_library EXPORT ylem)
install(FILES engine/include/ylem.h TYPE INCLUDE)
install(EXPORT ylem NAMESPACE ylem:: FILE ylemConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(ylemConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/ylemConfigVersion.cmake DESTINATION ${package_folder})
file(RELATIVE_PATH pkgconfig_to_prefix /${CMAKE_INSTALL_LIBDIR}/pkgconfig /)
configure_file(packaging/ylem.pc.in ylem.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/ylem.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The ylem project")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "luajit, python3-h5py")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Simulates the collapse of over-densities in the early universe, with BSSN\nand a relativistic fluid.")
include(CPack)
