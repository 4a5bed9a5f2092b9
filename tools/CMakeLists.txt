find_package(PkgConfig REQUIRED)
pkg_check_modules(codecs REQUIRED IMPORTED_TARGET libpng libdeflate libjpeg libtiff-4 sndfile stb)

# All of the command but main(), so that the fuzzers can link to it.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS formats/*.c cli/*.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(twiddle_tools STATIC ${sources})
target_include_directories(twiddle_tools PUBLIC .)
target_compile_definitions(twiddle_tools PUBLIC _GNU_SOURCE)
target_link_libraries(twiddle_tools PUBLIC twiddle_static PkgConfig::codecs Threads::Threads m)

add_executable(twiddle_command cli/main.c)
target_link_libraries(twiddle_command PRIVATE twiddle_tools)
set_target_properties(twiddle_command PROPERTIES OUTPUT_NAME twiddle)
