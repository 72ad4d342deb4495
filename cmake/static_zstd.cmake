# Debian compiles its static zstd for programs. Its trainer of dictionaries then refers to `stderr` in
# a way that no shared module may. So if TARGET links the system's static zstd,
# hashbound_mend_static_zstd(TARGET) puts a copy in its place, in which that is another variable.
# src/input/linked_zstd.cpp defines it. The trainer is never asked to print.
function(hashbound_mend_static_zstd target)
  get_target_property(archive ${target} LINK_LIBRARIES)
  list(FILTER archive INCLUDE REGEX "/libzstd\\.a$")
  if(NOT archive OR APPLE)
    return()
  endif()
  set(copy ${CMAKE_CURRENT_BINARY_DIR}/libzstd.a)
  add_custom_command(OUTPUT ${copy} DEPENDS ${archive} VERBATIM
    COMMAND ${CMAKE_OBJCOPY} --redefine-sym stderr=hashbound_zstd_stderr ${archive} ${copy})
  add_custom_target(hashbound_static_zstd DEPENDS ${copy})
  add_dependencies(${target} hashbound_static_zstd)
  foreach(property LINK_LIBRARIES INTERFACE_LINK_LIBRARIES)
    get_target_property(libraries ${target} ${property})
    string(REPLACE "${archive}" "${copy}" libraries "${libraries}")
    set_property(TARGET ${target} PROPERTY ${property} ${libraries})
  endforeach()
endfunction()
