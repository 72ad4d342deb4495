foreach(path capitals number_words thue_morse
             problems/best_interval problems/buffon problems/common_factor problems/random_paths
             problems/same_sum problems/storm problems/three_sum problems/tourism)
  get_filename_component(name ${path} NAME)
  add_executable(${name} ${path}.cpp)
  target_link_libraries(${name} PRIVATE hashbound::hashbound)
endforeach()

if(HASHBOUND_C)
  add_executable(capitals_in_c c/capitals.c)
  # Linking as C++ only brings in the run time of a sanitizer, if the library has one.
  set_target_properties(capitals_in_c PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF LINKER_LANGUAGE CXX)
  target_link_libraries(capitals_in_c PRIVATE hashbound::c)
endif()
