hashbound_sources(sources .)
add_library(hashbound_c SHARED ${sources})
add_library(hashbound::c ALIAS hashbound_c)
# Functions are only ever added, so the number of the interface stays 1.
set_target_properties(hashbound_c PROPERTIES SOVERSION 1 VERSION 1.${PROJECT_VERSION_MINOR}.${PROJECT_VERSION_PATCH}
                      EXPORT_NAME c)
target_include_directories(hashbound_c
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ../src)
target_link_libraries(hashbound_c PRIVATE hashbound_dictionary)
target_compile_options(hashbound_c PRIVATE $<$<CONFIG:>:-O3>)
hashbound_inline_freely(hashbound_c)
hashbound_export_only(hashbound_c hashbound_*)
