find_package(Threads REQUIRED)

add_library(hashbound STATIC
  core/file.cpp
  core/frame.cpp
  core/memory_limit.cpp
  core/output_file.cpp
  core/parallel.cpp
  core/text.cpp
  probability/amplify.cpp
  probability/estimators.cpp
  hash/row_kernels.cpp
  hash/universal_hash.cpp
  perfect/hole_list.cpp
  perfect/integer_kernels.cpp
  perfect/level_builder.cpp
  perfect/overflow.cpp
  perfect/perfect_hash.cpp
  perfect/perfect_hash_build.cpp
  perfect/sweep.cpp
  dictionary/dictionary.cpp
  dictionary/dictionary_builder.cpp
  dictionary/dictionary_writer.cpp
  dictionary/find_many.cpp
  dictionary/page_store.cpp
  dictionary/part_builder.cpp
  dictionary/part_image.cpp
  dictionary/shard_folder.cpp
  fingerprint/difference_sketch.cpp
  fingerprint/digest_text.cpp
  fingerprint/float_product.cpp
  fingerprint/big_integer_hash.cpp
  fingerprint/multiset_fingerprint.cpp
  fingerprint/polynomial_identity.cpp
  fingerprint/prime.cpp
  fingerprint/probe_kernels.cpp
  fingerprint/search.cpp
  fingerprint/wildcard_filter.cpp
  fingerprint/wildcards.cpp
  geometry/code_kernels.cpp
  geometry/code_search.cpp
  geometry/code_store.cpp
  geometry/dense_kernels.cpp
  geometry/dense_search.cpp
  geometry/distortion.cpp
  geometry/embedding.cpp
  geometry/grid_index.cpp
  geometry/johnson_lindenstrauss.cpp
  geometry/metric_space.cpp
  geometry/neighbour_index.cpp
  geometry/partition.cpp
  geometry/random_grids.cpp
  geometry/random_matrix.cpp
  geometry/random_projection.cpp
  geometry/shortlist.cpp)
# True distances must round alike on every processor.
set_source_files_properties(geometry/dense_kernels.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
if(CMAKE_BUILD_TYPE STREQUAL Sanitize)  # Optimising Eigen would take longer than its tests.
  set_source_files_properties(geometry/random_matrix.cpp PROPERTIES COMPILE_OPTIONS -O0)
endif()
hashbound_group(hashbound)
add_library(hashbound::hashbound ALIAS hashbound)
set_target_properties(hashbound PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(hashbound PUBLIC cxx_std_20)
# Stay fast inside a project that names no build type, and inline within position-independent code.
target_compile_options(hashbound PRIVATE $<$<CONFIG:>:-O3> -fno-semantic-interposition)
target_include_directories(hashbound
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE .)
target_link_libraries(hashbound PRIVATE Threads::Threads)
hashbound_require(hashbound libeigen3-dev eigen3/Eigen/QR)
hashbound_require(hashbound libhwy-dev hwy/highway.h)
hashbound_require(hashbound libxxhash-dev xxhash.h)

# Users' files, and the jobs on them. Not installed, so that programs on the library need neither zlib nor zstd.
if(HASHBOUND_TOOL)
  add_library(hashbound_formats STATIC
    input/decode.cpp
    input/decompress.cpp
    input/input.cpp
    input/input_file.cpp
    input/read_progress.cpp
    input/signatures.cpp
    text_tables/cdb_text.cpp
    text_tables/columns.cpp
    text_tables/csv_parser.cpp
    text_tables/dialect.cpp
    text_tables/format_choice.cpp
    text_tables/header_search.cpp
    text_tables/record_reader.cpp
    text_tables/row_reader.cpp
    text_tables/sample.cpp
    text_tables/table_reader.cpp
    vector_files/array_shape.cpp
    vector_files/binary_vectors.cpp
    vector_files/npy.cpp
    vector_files/text_vectors.cpp
    vector_files/vector_reader.cpp
    jobs/build_from_files.cpp
    jobs/compare_files.cpp
    jobs/digest_files.cpp
    jobs/dump.cpp
    jobs/project_file.cpp)
  target_include_directories(hashbound_formats PUBLIC .)
  target_link_libraries(hashbound_formats PUBLIC hashbound)
  if(HASHBOUND_PYTHON)  # A wheel carries what it needs.
    set_target_properties(hashbound_formats PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_compile_options(hashbound_formats PRIVATE -fno-semantic-interposition)
    hashbound_require(hashbound_formats zlib1g-dev zlib.h libz.a)
    hashbound_require(hashbound_formats libzstd-dev zstd.h libzstd.a)
  else()
    hashbound_require(hashbound_formats zlib1g-dev zlib.h z)
    hashbound_require(hashbound_formats libzstd-dev zstd.h zstd)
  endif()
endif()
