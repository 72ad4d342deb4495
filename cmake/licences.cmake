# The licences of the code that the tool and the package contain.

# hashbound_note_licences(NAME FILE...) passes over a file that does not exist.
function(hashbound_note_licences name)
  set_property(GLOBAL APPEND PROPERTY hashbound_licensed ${name})
  set_property(GLOBAL PROPERTY hashbound_licences_of_${name} ${ARGN})
endfunction()

# For a library of the system, whose headers are in INCLUDE_FOLDER. Systems keep them in many places.
function(hashbound_note_system_licences package include_folder)
  hashbound_describe_release(${package})
  if(NOT release_NAME)
    return()
  endif()
  string(REGEX REPLACE "/include(/[^/]*)?$" /share share "${include_folder}")
  file(GLOB files "${share}/doc/${package}/copyright" "${share}/licenses/${release_NAME}/*")
  if(files MATCHES "/copyright$" AND package MATCHES "simdjson|hwy")
    list(APPEND files /usr/share/common-licenses/Apache-2.0)  # Debian's notice only points to it.
  endif()
  hashbound_note_licences(${release_NAME} ${files})
endfunction()

# Installs them with COMPONENT, in a folder each. Those of the compiler's own libraries come from
# the folders in HASHBOUND_MORE_LICENCES.
function(hashbound_install_licences destination component)
  set(rule COMPONENT ${component} EXCLUDE_FROM_ALL)
  get_property(names GLOBAL PROPERTY hashbound_licensed)
  list(REMOVE_DUPLICATES names)
  foreach(name ${names})
    get_property(files GLOBAL PROPERTY hashbound_licences_of_${name})
    install(FILES ${files} DESTINATION ${destination}/${name} OPTIONAL ${rule})
  endforeach()
  if(HASHBOUND_MORE_LICENCES)
    install(DIRECTORY ${HASHBOUND_MORE_LICENCES}/ DESTINATION ${destination} ${rule})
  endif()
endfunction()
