# Gives Twiddle::twiddle and Twiddle::twiddle_static. Only the second needs these two packages.
find_package(OpenCL QUIET)
find_package(Threads QUIET)
include(${CMAKE_CURRENT_LIST_DIR}/TwiddleTargets.cmake)
