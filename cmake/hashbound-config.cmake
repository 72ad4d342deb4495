include(CMakeFindDependencyMacro)
find_dependency(Threads)
include("${CMAKE_CURRENT_LIST_DIR}/hashbound-targets.cmake")

# The linker takes only what a program uses from the installed archive, so one serves for both.
if(NOT TARGET hashbound::dictionary)
  add_library(hashbound::dictionary INTERFACE IMPORTED)
  target_link_libraries(hashbound::dictionary INTERFACE hashbound::hashbound)
endif()
