# hashbound_require(TARGET PACKAGE HEADER [LIBRARY]) lets TARGET use a dependency, or stops with
# the name of the Debian package that has it. Several of them ship no CMake files.
function(hashbound_require target package header)
  string(MAKE_C_IDENTIFIER "HASHBOUND_${package}" name)
  find_path(${name}_INCLUDE ${header})
  if(ARGC GREATER 3)
    find_library(${name}_LIBRARY ${ARGV3})
  endif()
  if(NOT ${name}_INCLUDE OR (ARGC GREATER 3 AND NOT ${name}_LIBRARY))
    message(FATAL_ERROR "${target} needs ${header}. On Debian: apt install ${package}")
  endif()
  target_include_directories(${target} SYSTEM PRIVATE ${${name}_INCLUDE})
  target_link_libraries(${target} PRIVATE ${${name}_LIBRARY})
endfunction()
