include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/hashbound)
install(TARGETS hashbound EXPORT hashbound-targets)
set(libraries hashbound)
if(HASHBOUND_C)
  install(TARGETS hashbound_c EXPORT hashbound-targets)
  list(APPEND libraries hashbound_c)
endif()
install(DIRECTORY include/hashbound TYPE INCLUDE)
install(EXPORT hashbound-targets NAMESPACE hashbound:: DESTINATION ${package_dir})
write_basic_package_version_file(hashbound-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/hashbound-config.cmake ${PROJECT_BINARY_DIR}/hashbound-config-version.cmake
        DESTINATION ${package_dir})

# The paths are relative to the file itself, so that any prefix can be chosen when installing.
file(RELATIVE_PATH libdir_to_includedir ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
foreach(library ${libraries})
  configure_file(cmake/${library}.pc.in ${library}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${library}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endforeach()

if(NOT HASHBOUND_TOOL)
  return()
endif()

hashbound_shared_simdjson(simdjson)
cmake_path(IS_PREFIX PROJECT_SOURCE_DIR "${simdjson}" is_unpacked)
if(is_unpacked AND NOT SKBUILD)
  file(RELATIVE_PATH way ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/hashbound)
  hashbound_carry_simdjson(hashbound_tool ${CMAKE_INSTALL_LIBEXECDIR}/hashbound /${way} COMPONENT tool)
endif()
install(TARGETS hashbound_tool COMPONENT tool)
install(FILES cli/hashbound.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT tool)
hashbound_note_licences(hashbound ${PROJECT_SOURCE_DIR}/LICENSE)
hashbound_install_licences(${CMAKE_INSTALL_DOCDIR}/licenses licences)

# The tool writes its own completions, so a build for another system has none.
if(NOT CMAKE_CROSSCOMPILING)
  set(shells bash zsh fish)
  set(places bash-completion/completions/hashbound zsh/site-functions/_hashbound
             fish/vendor_completions.d/hashbound.fish)
  set(scripts "")
  foreach(shell place IN ZIP_LISTS shells places)
    set(script ${PROJECT_BINARY_DIR}/completions.${shell})
    add_custom_command(OUTPUT ${script} DEPENDS hashbound_tool
                       COMMAND hashbound_tool completions ${shell} > ${script})
    list(APPEND scripts ${script})
    cmake_path(GET place PARENT_PATH folder)
    cmake_path(GET place FILENAME name)
    install(FILES ${script} DESTINATION ${CMAKE_INSTALL_DATADIR}/${folder} RENAME ${name}
            COMPONENT tool)
  endforeach()
  add_custom_target(hashbound_completions ALL DEPENDS ${scripts})
endif()
