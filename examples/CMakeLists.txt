foreach(name capitals number_words)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE hashbound::hashbound)
endforeach()
