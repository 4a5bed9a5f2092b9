# The same tests in other shapes, and on other implementations of OpenCL.
function(add_variant name environment)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}")
endfunction()

if(TWIDDLE_SANITIZE)
  add_variant(tour.gpu_shape "TWIDDLE_THREADS=64;TWIDDLE_COPY=1" test_tour)
  return()
endif()

foreach(suite IN LISTS kernel_suites)
  cmake_path(GET suite FILENAME name)
  add_variant(${name}.gpu_shape "TWIDDLE_THREADS=64;TWIDDLE_COPY=1" test_${name})
endforeach()

foreach(lanes 4 8 16)
  add_variant(tour.${lanes}_lanes TWIDDLE_LANES=${lanes} test_tour)
endforeach()

find_program(OCLGRIND oclgrind REQUIRED)
find_file(RUSTICL rusticl.icd PATHS /etc/OpenCL/vendors REQUIRED)
set(gpu_shape TWIDDLE_THREADS=32)
set(cpu_shape TWIDDLE_LANES=4)
foreach(shape gpu_shape cpu_shape)
  add_variant(rusticl.${shape} "${${shape}};OCL_ICD_VENDORS=${RUSTICL};RUSTICL_ENABLE=llvmpipe" test_tour)
  add_variant(oclgrind.${shape} ${${shape}} ${OCLGRIND} --data-races --check-api --local-mem-size 65536
              $<TARGET_FILE:test_tour> --simulated)
  # Oclgrind reports what it finds, and goes on.
  set_tests_properties(oclgrind.${shape} PROPERTIES FAIL_REGULAR_EXPRESSION "data race;Invalid ;Oclgrind - ;divergence;FATAL")
endforeach()

enable_language(CXX)
find_library(OCLGRIND_LIBRARY oclgrind REQUIRED)
add_library(access_meter MODULE access_meter.cpp)
target_link_libraries(access_meter PRIVATE ${OCLGRIND_LIBRARY})
target_compile_options(access_meter PRIVATE -fno-rtti) # as Oclgrind is built

# The longest tests start first, so that none runs on alone at the end.
set_tests_properties(rusticl.cpu_shape oclgrind.gpu_shape oclgrind.cpu_shape transforms.gpu_shape
                     PROPERTIES COST 100)
