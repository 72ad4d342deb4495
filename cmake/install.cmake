include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/hashbound)
install(TARGETS hashbound EXPORT hashbound-targets)
install(DIRECTORY include/hashbound TYPE INCLUDE)
install(EXPORT hashbound-targets NAMESPACE hashbound:: DESTINATION ${package_dir})
write_basic_package_version_file(hashbound-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/hashbound-config.cmake ${PROJECT_BINARY_DIR}/hashbound-config-version.cmake
        DESTINATION ${package_dir})

# The paths are relative to the file itself, so that any prefix can be chosen when installing.
file(RELATIVE_PATH libdir_to_includedir ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/hashbound.pc.in hashbound.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/hashbound.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(HASHBOUND_TOOL)
  install(TARGETS hashbound_tool)
  install(FILES cli/hashbound.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()
