cmake_minimum_required(VERSION 3.21)

file(STRINGS include/twiddle/status.h version REGEX "#define TW_VERSION")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(Twiddle VERSION ${version} DESCRIPTION "Fourier work in bulk on OpenCL" LANGUAGES C)

option(TWIDDLE_BUILD_TOOLS "Build the twiddle command, which needs the codecs" ${PROJECT_IS_TOP_LEVEL})
option(TWIDDLE_BUILD_TESTS "Build the tests and samples" OFF)
option(TWIDDLE_BUILD_PEERS "Build the benchmark's adapters for the peers that are installed" OFF)
option(TWIDDLE_INSTALL "Add the install rules" ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)
if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
add_compile_definitions(_DEFAULT_SOURCE _FILE_OFFSET_BITS=64)
add_compile_options(-Wall -Wextra -Wshadow "$<$<COMPILE_LANGUAGE:C>:-Wmissing-prototypes>")

find_package(OpenCL REQUIRED)
find_package(Threads REQUIRED)

add_subdirectory(host)
if(TWIDDLE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
