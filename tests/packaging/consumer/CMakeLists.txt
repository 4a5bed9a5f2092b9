# An outside project. With TWIDDLE_URL it fetches the library; without, it finds an installed one.
cmake_minimum_required(VERSION 3.21)
project(Consumer C)

if(TWIDDLE_URL)
  include(FetchContent)
  FetchContent_Declare(Twiddle GIT_REPOSITORY ${TWIDDLE_URL} GIT_TAG main)
  FetchContent_MakeAvailable(Twiddle)
else()
  find_package(Twiddle 1.0 REQUIRED)
endif()

foreach(library twiddle twiddle_static)
  add_executable(with_${library} find_tone.c)
  target_link_libraries(with_${library} PRIVATE Twiddle::${library} m)
endforeach()
