# What a wheel holds beside the package's Python files.

set(in_wheel COMPONENT wheel EXCLUDE_FROM_ALL)
install(TARGETS _native DESTINATION hashbound ${in_wheel})
install(TARGETS hashbound_tool DESTINATION ${SKBUILD_SCRIPTS_DIR} ${in_wheel})
# For a shared zlib or zstd outside the loader's folders, as in a conda environment.
set_target_properties(_native hashbound_tool PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

hashbound_shared_simdjson(simdjson)
if(simdjson)
  # The way from the tool's folder to the package's differs between a virtual environment, --user,
  # --target and the system. So the module has a copy beside it, and the tool one under its prefix.
  # That is not in lib/, which pip leaves out with --target.
  hashbound_carry_simdjson(_native hashbound "" ${in_wheel})
  hashbound_carry_simdjson(hashbound_tool ${SKBUILD_DATA_DIR}/libexec/hashbound
                           /../libexec/hashbound ${in_wheel})
endif()

# nanobind's licence is among its package's records, and that of the map inside it heads a header.
file(GLOB licence ${NB_DIR}/../nanobind-*.dist-info/licenses/LICENSE ${NB_DIR}/LICENSE)
hashbound_note_licences(nanobind ${licence})
set(header ${NB_DIR}/ext/robin_map/include/tsl/robin_map.h)
if(EXISTS ${header})
  file(READ ${header} text)
  string(FIND "${text}" "*/" end)
  string(SUBSTRING "${text}" 0 ${end} text)
  string(REGEX REPLACE "(^/\\*\\*\n| \\* ?)" "" text "${text}")
  file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/robin_map/LICENSE "${text}")
  hashbound_note_licences(robin_map ${CMAKE_CURRENT_BINARY_DIR}/robin_map/LICENSE)
endif()
hashbound_install_licences(${SKBUILD_METADATA_DIR}/licenses wheel)
