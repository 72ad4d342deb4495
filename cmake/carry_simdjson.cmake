# Where simdjson is only to be had as a shared library, as on Debian, a wheel carries it.
#
# The way from the tool's folder to the package's differs between a virtual environment, --user,
# --target and the system. So the module has a copy beside it, and the tool one under its prefix.
# That is not in lib/, which pip leaves out with --target.
get_target_property(simdjson hashbound_formats LINK_LIBRARIES)
list(FILTER simdjson INCLUDE REGEX "libsimdjson\\.so[.0-9]*$")
if(NOT simdjson)
  return()
endif()

execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${simdjson} OUTPUT_VARIABLE headers
                COMMAND_ERROR_IS_FATAL ANY)
if(NOT headers MATCHES "SONAME +([^\n]+)")
  message(FATAL_ERROR "${simdjson} has no name to be loaded by")
endif()
set(soname ${CMAKE_MATCH_1})
file(REAL_PATH ${simdjson} simdjson_file)
foreach(folder hashbound ${SKBUILD_DATA_DIR}/libexec/hashbound)
  install(FILES ${simdjson_file} DESTINATION ${folder} RENAME ${soname} COMPONENT wheel EXCLUDE_FROM_ALL)
endforeach()
set_target_properties(_native PROPERTIES INSTALL_RPATH $ORIGIN)
set_target_properties(hashbound_tool PROPERTIES INSTALL_RPATH $ORIGIN/../libexec/hashbound)

find_file(HASHBOUND_SIMDJSON_NOTICE NAMES copyright LICENSE
          PATH_SUFFIXES share/doc/libsimdjson-dev share/licenses/simdjson share/doc/simdjson
          PATHS ${CMAKE_PREFIX_PATH} ${CMAKE_SYSTEM_PREFIX_PATH} NO_DEFAULT_PATH)
if(NOT HASHBOUND_SIMDJSON_NOTICE)
  message(WARNING "The wheel carries simdjson without its licence. Before you distribute it, "
                  "name that file with -DHASHBOUND_SIMDJSON_NOTICE=FILE")
  return()
endif()
# Debian's notice only points to the licence's text.
foreach(notice ${HASHBOUND_SIMDJSON_NOTICE} /usr/share/common-licenses/Apache-2.0)
  install(FILES ${notice} DESTINATION ${SKBUILD_METADATA_DIR}/licenses/simdjson
          OPTIONAL COMPONENT wheel EXCLUDE_FROM_ALL)
endforeach()
