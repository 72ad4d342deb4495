find_package(Python 3.11 REQUIRED COMPONENTS Interpreter OPTIONAL_COMPONENTS Development.Module)
if(NOT Python_Development.Module_FOUND)
  # The headers may lie apart from their Python, as when tools/setup has only unpacked them.
  find_path(headers Python.h PATH_SUFFIXES python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR} NO_CACHE)
  if(NOT headers)
    hashbound_miss(python3-dev)
    return()
  endif()
  set(Python_INCLUDE_DIR ${headers})
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
endif()
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_native NOMINSIZE PROTECT_STACK NB_SUPPRESS_WARNINGS
  native/columns.cpp
  native/diff.cpp
  native/fingerprints.cpp
  native/geometry.cpp
  native/hashes.cpp
  native/module.cpp
  native/neighbours.cpp
  native/page_guard.cpp
  native/perfect.cpp
  native/probability.cpp
  native/progress.cpp
  native/reader.cpp
  native/rows.cpp
  native/strings.cpp
  native/support.cpp
  native/table_reader.cpp
  native/table_writer.cpp
  native/update.cpp
  native/writer.cpp)
get_target_property(runtime _native LINK_LIBRARIES)
target_compile_options(${runtime} PRIVATE -w)
set_target_properties(${runtime} PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(_native PRIVATE hashbound_formats)
target_compile_definitions(_native PRIVATE HASHBOUND_VERSION="${PROJECT_VERSION}")
# So that its libraries never stand in for those of another module.
hashbound_export_only(_native PyInit__native)
execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libstdc++.a
                OUTPUT_VARIABLE static_runtime OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(NOT HASHBOUND_USES_LIBCXX AND IS_ABSOLUTE "${static_runtime}"
   AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  # The host's Python may come with an older C++ library.
  target_link_options(_native PRIVATE -static-libstdc++)
  # A shared simdjson loads the host's C++ library, which must not bind to parts of this one.
  target_link_options(hashbound_tool PRIVATE -static-libstdc++ LINKER:--exclude-libs,ALL)
endif()

# The package, importable from this folder of the build.
set(package ${CMAKE_CURRENT_BINARY_DIR}/hashbound)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS hashbound/*.py hashbound/*.pyi hashbound/py.typed)
foreach(module ${modules})
  get_filename_component(name ${module} NAME)
  file(CREATE_LINK ${module} ${package}/${name} SYMBOLIC COPY_ON_ERROR)
endforeach()

# `python -m hashbound` looks for the tool beside the package.
if(CMAKE_RUNTIME_OUTPUT_DIRECTORY)
  file(CREATE_LINK ${CMAKE_RUNTIME_OUTPUT_DIRECTORY} ${CMAKE_CURRENT_BINARY_DIR}/bin SYMBOLIC)
endif()

if(SKBUILD)
  include(${PROJECT_SOURCE_DIR}/cmake/wheel.cmake)
endif()
