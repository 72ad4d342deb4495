# hashbound_require(TARGET PACKAGE HEADER [LIBRARY...]) lets TARGET use a dependency, by the first
# LIBRARY that is found. Several of them ship no CMake files. hashbound_check_requirements() then
# stops with the names of all the Debian packages that are missing.
function(hashbound_require target package header)
  string(MAKE_C_IDENTIFIER "HASHBOUND_${package}${ARGN}" name)
  find_path(${name}_INCLUDE ${header})
  if(ARGC GREATER 3)
    find_library(${name}_LIBRARY NAMES ${ARGN})
  endif()
  if(NOT ${name}_INCLUDE OR (ARGC GREATER 3 AND NOT ${name}_LIBRARY))
    set_property(GLOBAL APPEND PROPERTY hashbound_missing ${package})
    return()
  endif()
  target_include_directories(${target} SYSTEM PRIVATE ${${name}_INCLUDE})
  target_link_libraries(${target} PRIVATE ${${name}_LIBRARY})
endfunction()

function(hashbound_check_requirements)
  get_property(missing GLOBAL PROPERTY hashbound_missing)
  if(missing)
    list(JOIN missing " " names)
    message(FATAL_ERROR "hashbound lacks libraries to build. On Debian:\n  apt install ${names}")
  endif()
endfunction()
