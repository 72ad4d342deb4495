find_package(Threads REQUIRED)

hashbound_sources(sources platform core probability hash perfect dictionary table fingerprint
                  geometry)
add_library(hashbound STATIC ${sources})
set_source_files_properties(platform/linux_shared_library.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
hashbound_group(hashbound)
add_library(hashbound::hashbound ALIAS hashbound)
set_target_properties(hashbound PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(hashbound PUBLIC cxx_std_20)
# Stay fast inside a project that names no build type, and inline within position-independent code.
target_compile_options(hashbound PRIVATE $<$<CONFIG:>:-O3> -fno-semantic-interposition)
# True distances and the bounds of codes must round alike on every processor.
target_compile_options(hashbound PRIVATE -ffp-contract=off)
target_include_directories(hashbound
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE .)
target_link_libraries(hashbound PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
hashbound_require(hashbound libeigen3-dev eigen3/Eigen/QR)
hashbound_require(hashbound libhwy-dev hwy/highway.h)
hashbound_require(hashbound libxxhash-dev xxhash.h)

# Users' files, and the jobs on them. Not installed, so that programs on the library need none of
# zlib, zstd and simdjson.
if(HASHBOUND_TOOL)
  hashbound_sources(sources input text_tables vector_files jobs)
  add_library(hashbound_formats STATIC ${sources})
  target_include_directories(hashbound_formats PUBLIC .)
  target_link_libraries(hashbound_formats PUBLIC hashbound)
  if(HASHBOUND_PYTHON)  # A wheel carries what it needs.
    set_target_properties(hashbound_formats PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_compile_options(hashbound_formats PRIVATE -fno-semantic-interposition)
    hashbound_require(hashbound_formats zlib1g-dev zlib.h libz.a)
    include(${PROJECT_SOURCE_DIR}/cmake/static_zstd.cmake)
    hashbound_link_static_zstd(hashbound_formats)
    hashbound_require(hashbound_formats libsimdjson-dev simdjson.h libsimdjson.a simdjson)
  else()
    hashbound_require(hashbound_formats zlib1g-dev zlib.h z)
    hashbound_require(hashbound_formats libzstd-dev zstd.h zstd)
    hashbound_require(hashbound_formats libsimdjson-dev simdjson.h simdjson)
  endif()
endif()
