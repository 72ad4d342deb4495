# hashbound_sources(RESULT FOLDER...) lists the .cpp files of these folders.
function(hashbound_sources result)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB found RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS ${patterns})
  set(${result} ${found} PARENT_SCOPE)
endfunction()

# Where CMAKE_UNITY_BUILD is on, hashbound_group(TARGET) compiles the files of each folder as one, so
# that the system's headers are parsed once. Highway includes a file of kernels once a target, so
# those stay apart.
function(hashbound_group target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources EXCLUDE REGEX "_kernels.cpp$")
  foreach(source ${sources})
    get_filename_component(folder ${source} DIRECTORY)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
endfunction()
