# Debian has simdjson only as a shared library, which a wheel must carry. So must an installed tool,
# if tools/setup has only unpacked that library into the checkout.

# Sets RESULT to the shared simdjson that is linked, or to nothing.
function(hashbound_shared_simdjson result)
  get_target_property(simdjson hashbound_formats LINK_LIBRARIES)
  list(FILTER simdjson INCLUDE REGEX "libsimdjson\\.so[.0-9]*$")
  set(${result} "${simdjson}" PARENT_SCOPE)
endfunction()

# Installs it in FOLDER, where TARGET finds it by the relative PATH. The rest is for install().
function(hashbound_carry_simdjson target folder path)
  hashbound_shared_simdjson(simdjson)
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${simdjson} OUTPUT_VARIABLE headers
                  COMMAND_ERROR_IS_FATAL ANY)
  if(NOT headers MATCHES "SONAME +([^\n]+)")
    message(FATAL_ERROR "${simdjson} has no name to be loaded by")
  endif()
  file(REAL_PATH ${simdjson} simdjson_file)
  install(FILES ${simdjson_file} DESTINATION ${folder} RENAME ${CMAKE_MATCH_1} ${ARGN})
  set_target_properties(${target} PROPERTIES INSTALL_RPATH $ORIGIN${path})
endfunction()
