# Compiles the parts of the pinned releases that are used. Their own CMake files would add options,
# install rules and tests to the build, and zlib's writes into its sources.

# Does nothing for a release that is only headers.
function(hashbound_link_release target package folder)
  set(library hashbound_release_${package})
  if(package STREQUAL zlib1g-dev)
    set(patterns adler32.c crc32.c inf[flt]*.c zutil.c)
  elseif(package STREQUAL libzstd-dev)
    set(patterns lib/common/*.c lib/compress/*.c lib/decompress/*.c lib/dictBuilder/*.c)
    list(APPEND patterns lib/decompress/*.S)
  elseif(package STREQUAL libsimdjson-dev)
    set(patterns singleheader/simdjson.cpp)
  else()
    return()
  endif()
  if(NOT TARGET ${library})
    list(TRANSFORM patterns PREPEND "${folder}/")
    file(GLOB sources ${patterns})
    add_library(${library} STATIC EXCLUDE_FROM_ALL ${sources})
    set_target_properties(${library} PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD OFF
                          EXPORT_COMPILE_COMMANDS OFF COMPILE_OPTIONS "-w;$<$<CONFIG:>:-O3>")
    target_compile_features(${library} PRIVATE cxx_std_20)
  endif()
  target_link_libraries(${target} PRIVATE ${library})
endfunction()
