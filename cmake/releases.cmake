# The upstream releases that stand in for libraries which the system lacks. Each is known by the
# Debian package that it replaces. `cmake -DPACKAGE=... -DINTO=FOLDER -P releases.cmake` fetches one.

cmake_policy(VERSION 3.25)

# FOLDER is the one that the archive holds. A system's copy is taken if it is at least of the
# OLDEST version, which the MACROS in one of the VERSION_HEADERS spell.
function(hashbound_release package)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "FOLDER;URL;SHA256;INCLUDE;OLDEST"
                        "LICENCES;VERSION_HEADERS;MACROS")
  foreach(field FOLDER URL SHA256 INCLUDE OLDEST LICENCES VERSION_HEADERS MACROS)
    set_property(GLOBAL PROPERTY hashbound_${package}_${field} ${given_${field}})
  endforeach()
endfunction()

hashbound_release(libcli11-dev FOLDER CLI11-2.4.1 INCLUDE include LICENCES LICENSE
  URL https://github.com/CLIUtils/CLI11/archive/refs/tags/v2.4.1.tar.gz
  SHA256 73b7ec52261ce8fe980a29df6b4ceb66243bb0b779451dbd3d014cfec9fdbb58
  OLDEST 2.1 VERSION_HEADERS CLI/Version.hpp MACROS CLI11_VERSION)
hashbound_release(libeigen3-dev FOLDER eigen-3.4.0
  LICENCES COPYING.README COPYING.MPL2 COPYING.BSD COPYING.APACHE
  URL https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.bz2
  SHA256 b4c198460eba6f28d34894e3a5710998818515104d6e74e5cc331ce31e46e626
  OLDEST 3.3 VERSION_HEADERS Eigen/src/Core/util/Macros.h
  MACROS EIGEN_WORLD_VERSION EIGEN_MAJOR_VERSION)
hashbound_release(libfast-float-dev FOLDER fast_float-8.0.0 INCLUDE include LICENCES LICENSE-MIT
  URL https://github.com/fastfloat/fast_float/archive/refs/tags/v8.0.0.tar.gz
  SHA256 f312f2dc34c61e665f4b132c0307d6f70ad9420185fa831911bc24408acf625d
  OLDEST 6.1 VERSION_HEADERS fast_float/float_common.h
  MACROS FASTFLOAT_VERSION_MAJOR FASTFLOAT_VERSION_MINOR)
hashbound_release(libgtest-dev FOLDER googletest-1.16.0 LICENCES LICENSE
  URL https://github.com/google/googletest/releases/download/v1.16.0/googletest-1.16.0.tar.gz
  SHA256 78c676fc63881529bf97bf9d45948d905a66833fbfa5318ea2cd7478cb98f399)
hashbound_release(libhwy-dev FOLDER highway-1.2.0 LICENCES LICENSE LICENSE-BSD3
  URL https://github.com/google/highway/archive/refs/tags/1.2.0.tar.gz
  SHA256 7e0be78b8318e8bdbf6fa545d2ecb4c90f947df03f7aadc42c1967f019e63343
  OLDEST 1.0.3 VERSION_HEADERS hwy/base.h hwy/highway.h MACROS HWY_MAJOR HWY_MINOR HWY_PATCH)
hashbound_release(libsimdjson-dev FOLDER simdjson-3.12.3 INCLUDE singleheader
  LICENCES LICENSE LICENSE-MIT
  URL https://github.com/simdjson/simdjson/archive/refs/tags/v3.12.3.tar.gz
  SHA256 d0af071f2f4187d8b26b556e83ef832b634bd5feb4e2f537b9dabbd334d4e334
  OLDEST 3.0 VERSION_HEADERS simdjson.h simdjson/simdjson_version.h MACROS SIMDJSON_VERSION)
hashbound_release(libxxhash-dev FOLDER xxHash-0.8.3 LICENCES LICENSE
  URL https://github.com/Cyan4973/xxHash/archive/refs/tags/v0.8.3.tar.gz
  SHA256 aae608dfe8213dfd05d909a57718ef82f30722c392344583d3f39050c7f29a80
  # Before 0.8, XXH3 gave other values.
  OLDEST 0.8 VERSION_HEADERS xxhash.h MACROS XXH_VERSION_MAJOR XXH_VERSION_MINOR)
hashbound_release(libzstd-dev FOLDER zstd-1.5.7 INCLUDE lib LICENCES LICENSE
  URL https://github.com/facebook/zstd/releases/download/v1.5.7/zstd-1.5.7.tar.gz
  SHA256 eb33e51f49a15e023950cd7825ca74a4a2b43db8354825ac24fc1b7ee09e6fa3
  OLDEST 1.4 VERSION_HEADERS zstd.h MACROS ZSTD_VERSION_MAJOR ZSTD_VERSION_MINOR)
hashbound_release(zlib1g-dev FOLDER zlib-1.3.1 LICENCES LICENSE
  URL https://github.com/madler/zlib/releases/download/v1.3.1/zlib-1.3.1.tar.gz
  SHA256 9a93b2b7dfdac77ceba5a558a580e74667dd6fede4585b91eefb60f03b72df23)

# Defines release_FOLDER, release_URL and so on. All are empty for a package without a release.
macro(hashbound_describe_release package)
  foreach(field FOLDER URL SHA256 INCLUDE OLDEST LICENCES VERSION_HEADERS MACROS)
    get_property(release_${field} GLOBAL PROPERTY hashbound_${package}_${field})
  endforeach()
  string(REGEX REPLACE "-[0-9.]+$" "" release_NAME "${release_FOLDER}")
  string(REGEX MATCH "\\.tar\\.[a-z0-9]+$" release_ARCHIVE "${release_URL}")
  string(PREPEND release_ARCHIVE "${release_FOLDER}")
endmacro()

# Where the release is, or will be once hashbound_fetch() has put it there.
function(hashbound_release_folder package into result)
  hashbound_describe_release(${package})
  if(HASHBOUND_RELEASES AND IS_DIRECTORY "${HASHBOUND_RELEASES}/${release_FOLDER}")
    set(into "${HASHBOUND_RELEASES}")
  endif()
  set(${result} "${into}/${release_FOLDER}" PARENT_SCOPE)
endfunction()

# Sets FAILURE to the reason why the release cannot be had, or to nothing. FetchContent is not used,
# since it stops at the first failure, with a page of output that does not say what to install.
function(hashbound_fetch package into failure)
  set(${failure} "" PARENT_SCOPE)
  hashbound_describe_release(${package})
  hashbound_release_folder(${package} "${into}" folder)
  if(IS_DIRECTORY "${folder}")
    return()
  endif()
  set(unfinished "${into}/unfinished-${package}")
  file(REMOVE_RECURSE "${unfinished}")
  set(archive "${HASHBOUND_RELEASES}/${release_ARCHIVE}")
  if(NOT HASHBOUND_RELEASES OR NOT EXISTS "${archive}")
    if(NOT HASHBOUND_DOWNLOAD)
      set(${failure} "HASHBOUND_DOWNLOAD is off" PARENT_SCOPE)
      return()
    endif()
    message(STATUS "Downloading ${release_URL}")
    set(archive "${unfinished}/${release_ARCHIVE}")
    file(DOWNLOAD ${release_URL} "${archive}" STATUS status TLS_VERIFY ON INACTIVITY_TIMEOUT 60)
    list(POP_FRONT status code)
    if(NOT code EQUAL 0)
      set(${failure} "the download failed: ${status}" PARENT_SCOPE)
      return()
    endif()
  endif()
  file(SHA256 "${archive}" digest)
  if(NOT digest STREQUAL release_SHA256)
    set(${failure} "${archive} has the SHA-256 ${digest}, not ${release_SHA256}" PARENT_SCOPE)
    return()
  endif()
  file(ARCHIVE_EXTRACT INPUT "${archive}" DESTINATION "${unfinished}")
  file(RENAME "${unfinished}/${release_FOLDER}" "${folder}")
  file(REMOVE_RECURSE "${unfinished}")
endfunction()

# Notes a package for hashbound_check_requirements(). A further argument says why it is missing.
function(hashbound_miss package)
  hashbound_describe_release(${package})
  get_property(missing GLOBAL PROPERTY hashbound_missing)
  if(package IN_LIST missing)
    return()
  endif()
  set_property(GLOBAL APPEND PROPERTY hashbound_missing ${package})
  if(ARGC GREATER 1)
    set_property(GLOBAL APPEND_STRING PROPERTY hashbound_unfetched
                 "   ${release_ARCHIVE} from ${release_URL}\n     (${ARGV1})\n")
  endif()
endfunction()

# Stops with the names of all that is missing. CMake does not wrap a line that starts with a space.
function(hashbound_check_requirements)
  get_property(missing GLOBAL PROPERTY hashbound_missing)
  get_property(unfetched GLOBAL PROPERTY hashbound_unfetched)
  if(NOT missing)
    return()
  endif()
  list(JOIN missing " " names)
  set(text " hashbound lacks libraries to build. Install them, on Debian or Ubuntu with:\n")
  string(APPEND text "   apt install ${names}\n")
  if(unfetched)
    string(APPEND text " Or save these releases in a folder, under these names, and set the "
           "environment variable HASHBOUND_RELEASES to it:\n${unfetched}")
  endif()
  message(FATAL_ERROR "${text}")
endfunction()

if(CMAKE_SCRIPT_MODE_FILE STREQUAL CMAKE_CURRENT_LIST_FILE)
  hashbound_fetch(${PACKAGE} "${INTO}" failure)
  if(failure)
    hashbound_miss(${PACKAGE} "${failure}")
  endif()
  hashbound_check_requirements()
endif()
