# Gives Twiddle::twiddle and Twiddle::twiddle_static. OpenCL::OpenCL is for users of opencl.h.
find_package(OpenCL QUIET)
find_package(Threads QUIET)
include(${CMAKE_CURRENT_LIST_DIR}/TwiddleTargets.cmake)
