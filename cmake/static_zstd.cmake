# Debian compiles its static zstd for programs. Its trainer of dictionaries then refers to `stderr` in
# a way that no shared module may. So hashbound_link_static_zstd(TARGET) links a copy in which that is
# another variable, which src/input/linked_zstd.cpp defines. The trainer is never asked to print.
function(hashbound_link_static_zstd target)
  find_library(HASHBOUND_STATIC_ZSTD libzstd.a)
  if(NOT HASHBOUND_STATIC_ZSTD)
    set_property(GLOBAL APPEND PROPERTY hashbound_missing libzstd-dev)
    return()
  endif()
  hashbound_require(${target} libzstd-dev zstd.h)
  set(copy ${CMAKE_CURRENT_BINARY_DIR}/libzstd.a)
  add_custom_command(OUTPUT ${copy} DEPENDS ${HASHBOUND_STATIC_ZSTD} VERBATIM
    COMMAND ${CMAKE_OBJCOPY} --redefine-sym stderr=hashbound_zstd_stderr ${HASHBOUND_STATIC_ZSTD} ${copy})
  add_custom_target(hashbound_static_zstd DEPENDS ${copy})
  add_dependencies(${target} hashbound_static_zstd)
  target_link_libraries(${target} PRIVATE ${copy})
endfunction()
