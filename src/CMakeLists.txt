find_package(Threads REQUIRED)

# What a program needs to use the library.
function(hashbound_usage target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(${target} PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
endfunction()

# How its sources are compiled.
function(hashbound_library target)
  hashbound_usage(${target})
  hashbound_group(${target})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE .)
  # Stay fast inside a project that names no build type. True distances and the bounds of codes must
  # round alike on every processor.
  target_compile_options(${target} PRIVATE $<$<CONFIG:>:-O3> -ffp-contract=off)
  hashbound_inline_freely(${target})
  hashbound_require(${target} libhwy-dev hwy/highway.h)
endfunction()

# Tables, and all the layers above them.
hashbound_sources(sources platform core probability hash perfect dictionary table)
if(CMAKE_SYSTEM_NAME STREQUAL Linux AND NOT HASHBOUND_PLAIN_POSIX)
  list(REMOVE_ITEM sources platform/plain.cpp)
else()
  list(REMOVE_ITEM sources platform/linux.cpp)
  set_source_files_properties(fingerprint/float_product.cpp PROPERTIES
                              COMPILE_DEFINITIONS HASHBOUND_PLAIN_POSIX)
endif()
set_source_files_properties(platform/posix_shared_library.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_library(hashbound_dictionary_objects OBJECT ${sources})
hashbound_library(hashbound_dictionary_objects)
hashbound_require(hashbound_dictionary_objects libxxhash-dev xxhash.h)
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(_LIBCPP_VERSION cstddef HASHBOUND_USES_LIBCXX)
if(HASHBOUND_USES_LIBCXX)  # core/real_text.cpp says why.
  hashbound_require(hashbound_dictionary_objects libfast-float-dev fast_float/fast_float.h)
endif()

add_library(hashbound_dictionary STATIC $<TARGET_OBJECTS:hashbound_dictionary_objects>)
add_library(hashbound::dictionary ALIAS hashbound_dictionary)
hashbound_usage(hashbound_dictionary)

# The whole library is one archive, so that -lhashbound is all that a program needs.
hashbound_sources(sources fingerprint geometry)
add_library(hashbound STATIC ${sources})
add_library(hashbound::hashbound ALIAS hashbound)
hashbound_library(hashbound)
target_sources(hashbound PRIVATE $<TARGET_OBJECTS:hashbound_dictionary_objects>)
if(on_demand)
  hashbound_require(hashbound libeigen3-dev Eigen/QR LATE)
else()
  hashbound_require(hashbound libeigen3-dev Eigen/QR)
endif()

# Users' files, and the jobs on them. Not installed, so that programs on the library need none of
# zlib, zstd and simdjson.
if(HASHBOUND_TOOL)
  hashbound_sources(sources input text_tables vector_files jobs)
  if(HASHBOUND_ENCODING_TABLES)  # input/carried_encodings.hpp says why.
    list(REMOVE_ITEM sources input/no_carried_encodings.cpp)
    list(APPEND sources ${HASHBOUND_ENCODING_TABLES})
    set_source_files_properties(${HASHBOUND_ENCODING_TABLES} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  endif()
  add_library(hashbound_formats STATIC ${sources})
  target_include_directories(hashbound_formats PUBLIC .)
  target_link_libraries(hashbound_formats PUBLIC hashbound)
  if(APPLE)
    target_link_libraries(hashbound_formats PRIVATE iconv)
  endif()
  if(HASHBOUND_PYTHON)  # A wheel carries what it can.
    set_target_properties(hashbound_formats PROPERTIES POSITION_INDEPENDENT_CODE ON)
    hashbound_inline_freely(hashbound_formats)
    hashbound_require(hashbound_formats zlib1g-dev zlib.h libz.a z)
    hashbound_require(hashbound_formats libzstd-dev zstd.h libzstd.a zstd)
    include(${PROJECT_SOURCE_DIR}/cmake/static_zstd.cmake)
    hashbound_mend_static_zstd(hashbound_formats)
    hashbound_require(hashbound_formats libsimdjson-dev simdjson.h libsimdjson.a simdjson)
  else()
    hashbound_require(hashbound_formats zlib1g-dev zlib.h z)
    hashbound_require(hashbound_formats libzstd-dev zstd.h zstd)
    hashbound_require(hashbound_formats libsimdjson-dev simdjson.h simdjson)
  endif()
endif()
