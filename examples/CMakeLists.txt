foreach(name capitals number_words thue_morse)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE hashbound::hashbound)
endforeach()
