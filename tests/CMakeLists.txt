find_package(GTest REQUIRED)

set(test_files
  containers/exception_test.cpp
  containers/fks_map_test.cpp
  containers/hashed_test.cpp
  containers/interface_test.cpp
  containers/model_test.cpp
  containers/skip_list_test.cpp
  core/core_test.cpp
  core/output_file_test.cpp
  dictionary/builder_test.cpp
  dictionary/dictionary_test.cpp
  dictionary/stored_files_test.cpp
  fingerprint/integers_test.cpp
  fingerprint/matrix_product_test.cpp
  fingerprint/multiset_test.cpp
  fingerprint/strings_test.cpp
  fingerprint/trees_test.cpp
  fingerprint/wildcards_test.cpp
  formats/reader_test.cpp
  geometry/grid_test.cpp
  geometry/kernel_test.cpp
  geometry/neighbour_test.cpp
  geometry/projection_test.cpp
  hash/families_test.cpp
  hash/hash_bound_test.cpp
  hash/hash_test.cpp
  hash/universal_hash_test.cpp
  probability/dijkstra_test.cpp
  probability/runs_test.cpp
  probability/tail_bounds_test.cpp
  perfect/level_test.cpp
  perfect/perfect_hash_test.cpp)
if(CMAKE_CXX_FLAGS MATCHES "sanitize=thread")
  foreach(name ${test_files})
    file(STRINGS ${name} threaded REGEX "^TEST.([A-Za-z]*Threads|Parallel),")
    if(NOT threaded)
      list(REMOVE_ITEM test_files ${name})
    endif()
  endforeach()
endif()
add_executable(hashbound_tests ${test_files} support/support.cpp)
hashbound_group(hashbound_tests)
target_include_directories(hashbound_tests PRIVATE .)
target_link_libraries(hashbound_tests PRIVATE hashbound_formats GTest::gmock GTest::gtest_main)
target_compile_definitions(hashbound_tests PRIVATE
  HASHBOUND_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
# Quicker to compile. GCC then warns wrongly about empty optionals.
target_compile_options(hashbound_tests PRIVATE $<$<CONFIG:Release>:-O1>
                       $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

# Under a sanitizer, optimising CLI11 takes longer than all the tool's tests.
target_compile_options(hashbound_tool PRIVATE $<$<CONFIG:Sanitize>:-O0>)

# These counting tests only repeat, many times, what other tests show a sanitizer.
if(CMAKE_CXX_FLAGS MATCHES "sanitize=thread")
  set(unit_filter "*Threads.*:Parallel.*")
elseif(CMAKE_CXX_FLAGS MATCHES "sanitize")
  set(unit_filter "-HashBound.*:NeighbourBound.*:ProjectionBound.*")
else()
  set(unit_filter "*")
endif()
include(GoogleTest)
gtest_discover_tests(hashbound_tests TEST_FILTER ${unit_filter} DISCOVERY_MODE PRE_TEST
                     PROPERTIES TIMEOUT 600)

function(add_pytest folder)
  add_test(NAME ${folder} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
           COMMAND ${PROJECT_SOURCE_DIR}/build/venv/bin/pytest -q tests/${folder})
  set_tests_properties(${folder} PROPERTIES TIMEOUT 900 COST 1000
                       ENVIRONMENT HASHBOUND_BUILD=${PROJECT_BINARY_DIR})
endfunction()

if(CMAKE_CXX_FLAGS MATCHES "sanitize=thread")
  add_pytest(cli/test_same.py)
else()
  add_pytest(cli)
endif()
if(NOT CMAKE_CXX_FLAGS MATCHES "sanitize")
  add_pytest(system)
  # Each public header compiles alone.
  file(GLOB_RECURSE headers ${PROJECT_SOURCE_DIR}/include/*.hpp)
  list(FILTER headers EXCLUDE REGEX /detail/)
  add_test(NAME headers COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only
                                -I${PROJECT_SOURCE_DIR}/include ${headers})
endif()

add_executable(hashbound_audit EXCLUDE_FROM_ALL
  audit/geometry_audit.cpp audit/hashing_audit.cpp audit/probability_audit.cpp)
target_include_directories(hashbound_audit PRIVATE . ../src)
target_link_libraries(hashbound_audit PRIVATE hashbound GTest::gmock GTest::gtest_main)

add_executable(golden_writer EXCLUDE_FROM_ALL system/golden_writer.cpp)
target_include_directories(golden_writer PRIVATE .)
target_link_libraries(golden_writer PRIVATE hashbound_formats)

add_executable(header_only EXCLUDE_FROM_ALL system/header_only.cpp)
target_link_libraries(header_only PRIVATE hashbound)

add_library(without_tmpfile MODULE system/without_tmpfile.cpp)
