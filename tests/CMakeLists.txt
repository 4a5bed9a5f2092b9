find_package(PkgConfig REQUIRED)
pkg_check_modules(cmocka REQUIRED IMPORTED_TARGET cmocka)

add_library(test_support STATIC support.c)
target_include_directories(test_support PUBLIC .)
target_compile_options(test_support PUBLIC -Wno-unused-parameter)
target_link_libraries(test_support PUBLIC twiddle PkgConfig::cmocka OpenCL::OpenCL Threads::Threads m)

file(GLOB programs CONFIGURE_DEPENDS fft/*.c poly/*.c image/*.c)
foreach(source IN LISTS programs)
  cmake_path(GET source STEM name)
  add_executable(test_${name} ${source})
  target_link_libraries(test_${name} PRIVATE test_support)
endforeach()
