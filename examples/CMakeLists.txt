foreach(path capitals number_words thue_morse
             problems/best_interval problems/buffon problems/common_factor problems/random_paths
             problems/same_sum problems/storm problems/three_sum problems/tourism)
  get_filename_component(name ${path} NAME)
  add_executable(${name} ${path}.cpp)
  target_link_libraries(${name} PRIVATE hashbound::hashbound)
endforeach()
