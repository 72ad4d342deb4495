add_executable(hashbound_tool
  build.cpp digest.cpp dump.cpp filter.cpp get.cpp info.cpp near.cpp project.cpp same.cpp
  verify.cpp command_line.cpp console.cpp flags.cpp main.cpp progress_bar.cpp)
set_target_properties(hashbound_tool PROPERTIES OUTPUT_NAME hashbound)
target_compile_definitions(hashbound_tool PRIVATE HASHBOUND_VERSION="${PROJECT_VERSION}")
target_link_libraries(hashbound_tool PRIVATE hashbound_formats)
hashbound_require(hashbound_tool libcli11-dev CLI/CLI.hpp)
