add_executable(hashbound_bench
  cold_bench.cpp compression_bench.cpp cuckoo_bench.cpp data.cpp dictionary_bench.cpp
  dropped_keys_bench.cpp first_lookup_bench.cpp floor_bench.cpp freivalds_bench.cpp
  hash_bench.cpp hostile_bench.cpp main.cpp map_workload.cpp node_map_bench.cpp packages.cpp
  perfect_hash_bench.cpp problem_bench.cpp scoreboard.cpp string_bench.cpp tool_bench.cpp tree_bench.cpp)
target_include_directories(hashbound_bench PRIVATE ../src)
target_link_libraries(hashbound_bench PRIVATE hashbound hashbound_c ${CMAKE_DL_LIBS})
target_compile_definitions(hashbound_bench PRIVATE
  HASHBOUND_BENCH_FOLDER="${CMAKE_CURRENT_BINARY_DIR}/scratch"
  HASHBOUND_BRIDGE="$<TARGET_FILE:python_bridge>"
  HASHBOUND_PYTHON_BENCH="${PROJECT_SOURCE_DIR}/tools/python-bench"
  HASHBOUND_RUST_FILTERS="${PROJECT_SOURCE_DIR}/build/rust-filters/release/librust_filters.so"
  HASHBOUND_RUST_PEERS="${PROJECT_SOURCE_DIR}/build/rust"
  HASHBOUND_TOOL="$<TARGET_FILE:hashbound_tool>")
add_dependencies(hashbound_bench hashbound_tool _native python_bridge)

add_library(python_bridge MODULE python/bridge.cpp)
target_link_libraries(python_bridge PRIVATE hashbound)

# Static libraries spare the peers a call through the procedure linkage table.
hashbound_require(hashbound_bench libcdb-dev cdb.h libcdb.a)
hashbound_require(hashbound_bench liblmdb-dev lmdb.h liblmdb.a)
hashbound_require(hashbound_bench libzstd-dev zstd.h libzstd.a)
hashbound_require(hashbound_bench libcmph-dev cmph.h libcmph.a)
hashbound_require(hashbound_bench libcuckoo-dev libcuckoo/cuckoohash_map.hh)
find_package(absl REQUIRED)
target_link_libraries(hashbound_bench PRIVATE absl::btree absl::flat_hash_map)
list(APPEND CMAKE_PREFIX_PATH ${PROJECT_SOURCE_DIR}/build/boost/usr)  # See tools/setup.
hashbound_require(hashbound_bench libboost1.81-dev boost/unordered/unordered_flat_map.hpp)

set(avx2_flags -mavx2)
set(avx512_flags -mavx512f -mavx512vl -mavx512dq -mavx512bw -w)  # GCC 12 warns in its own header.
foreach(set baseline avx2 avx512)
  add_library(xxh3_${set} OBJECT xxh3.cpp)
  target_compile_features(xxh3_${set} PRIVATE cxx_std_20)
  target_compile_definitions(xxh3_${set} PRIVATE FUNCTION_NAME=xxh3_${set})
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
    target_compile_options(xxh3_${set} PRIVATE ${${set}_flags})
  endif()
  target_link_libraries(hashbound_bench PRIVATE xxh3_${set})
endforeach()
