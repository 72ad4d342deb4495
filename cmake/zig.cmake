# A toolchain file that builds for the HASHBOUND_TARGET, such as x86_64-linux-gnu.2.28,
# x86_64-linux-musl or aarch64-macos.13.3. `tools/setup dist` installs its compiler.

list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES HASHBOUND_TARGET)
cmake_path(SET zig NORMALIZE ${CMAKE_CURRENT_LIST_DIR}/../tools/zig)
set(CMAKE_C_COMPILER ${zig}/cc)
set(CMAKE_ASM_COMPILER ${zig}/cc)
set(CMAKE_CXX_COMPILER ${zig}/c++)
set(CMAKE_AR ${zig}/ar CACHE FILEPATH "")
set(CMAKE_RANLIB ${zig}/ranlib CACHE FILEPATH "")
# The system's libraries were built for the system.
set(HASHBOUND_SYSTEM_LIBRARIES OFF CACHE BOOL "")

# Zig would otherwise keep debug information and frame pointers, take -O3 for -O2, and sanitize at -O0.
set(flags "--target=${HASHBOUND_TARGET} -g0 -Xclang -O3 -fno-sanitize=undefined")
if(HASHBOUND_TARGET MATCHES macos)
  set(CMAKE_SYSTEM_NAME Darwin)
  set(CMAKE_SYSTEM_PROCESSOR arm64)
  set(CMAKE_INSTALL_NAME_TOOL /bin/false CACHE FILEPATH "")  # CMake asks for one, to install with.
  set(CMAKE_EXE_LINKER_FLAGS_INIT -L${zig})  # For libiconv.tbd.
else()
  string(APPEND flags " -fomit-frame-pointer")
endif()
if(HASHBOUND_TARGET MATCHES linux-gnu)
  # Python ends a daemon thread by unwinding it with the system's libgcc_s. That crashes in a module
  # whose frames expect the unwinder that Zig would link.
  execute_process(COMMAND cc -print-file-name=libgcc_s.so.1 COMMAND_ERROR_IS_FATAL ANY
                  OUTPUT_VARIABLE CMAKE_MODULE_LINKER_FLAGS_INIT OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
if(HASHBOUND_TARGET MATCHES ^x86_64)
  # Only a permission, for the kernels that ask for AVX-512 and run where the processor has it.
  string(APPEND flags " -mevex512")
endif()
foreach(language C ASM CXX)
  set(CMAKE_${language}_FLAGS_INIT ${flags})
endforeach()
