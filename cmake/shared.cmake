# Code that ends up in a shared library.

# Lets the compiler inline within position-independent code, as it always may on macOS.
function(hashbound_inline_freely target)
  if(NOT APPLE)
    target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  endif()
endfunction()

# Hides every symbol of TARGET whose name does not match PATTERN.
function(hashbound_export_only target pattern)
  set(list ${CMAKE_CURRENT_BINARY_DIR}/${target}.exports)
  if(NOT APPLE)
    file(CONFIGURE OUTPUT ${list} CONTENT "{ global: ${pattern}; local: *; };\n")
    target_link_options(${target} PRIVATE LINKER:--version-script,${list})
  elseif(NOT HASHBOUND_TARGET)  # Apple's linker has the flag, and that of cmake/zig.cmake has none.
    file(CONFIGURE OUTPUT ${list} CONTENT "_${pattern}\n")
    target_link_options(${target} PRIVATE LINKER:-exported_symbols_list,${list})
  endif()
endfunction()
