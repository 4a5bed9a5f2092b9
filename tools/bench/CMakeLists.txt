# Adapters that give the peers a plain C interface. Each is built only if its peer is installed.
include(CheckLanguage)

function(add_peer name source)
  add_library(${name} MODULE peers/${source})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(${name} PRIVATE ${ARGN})
endfunction()

find_path(VKFFT_HEADER vkFFT.h)
if(VKFFT_HEADER)
  add_peer(peer_vkfft vkfft.c OpenCL::OpenCL m)
  target_compile_options(peer_vkfft PRIVATE -O1) # it only writes kernels, and is slow to optimise
endif()

find_library(CLFFT_LIBRARY clFFT)
if(CLFFT_LIBRARY)
  add_peer(peer_clfft clfft.c OpenCL::OpenCL ${CLFFT_LIBRARY})
endif()

find_library(NTL_LIBRARY ntl)
check_language(CXX)
if(NTL_LIBRARY AND CMAKE_CXX_COMPILER)
  enable_language(CXX)
  add_peer(peer_ntl ntl.cpp ${NTL_LIBRARY} Threads::Threads)
endif()
