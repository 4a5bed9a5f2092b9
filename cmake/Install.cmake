# Installation, and the Debian package. Every path in what is installed is relative.
include(CMakePackageConfigHelpers)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Twiddle)

install(TARGETS twiddle twiddle_static EXPORT TwiddleTargets)
install(DIRECTORY include/twiddle TYPE INCLUDE)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/twiddle RENAME copyright)

install(EXPORT TwiddleTargets NAMESPACE Twiddle:: DESTINATION ${config_folder})
write_basic_package_version_file(TwiddleConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/TwiddleConfig.cmake ${PROJECT_BINARY_DIR}/TwiddleConfigVersion.cmake
        DESTINATION ${config_folder})

file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/twiddle.pc.in twiddle.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/twiddle.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(TWIDDLE_BUILD_TOOLS)
  install(TARGETS twiddle_command)
endif()
# The command describes itself, so a cross build has to do without these two.
if(TWIDDLE_BUILD_TOOLS AND NOT CMAKE_CROSSCOMPILING)
  add_custom_command(
    OUTPUT twiddle.1 twiddle.bash
    COMMAND twiddle_command --man > twiddle.1
    COMMAND twiddle_command --completion > twiddle.bash
    DEPENDS twiddle_command)
  add_custom_target(twiddle_manual ALL DEPENDS twiddle.1 twiddle.bash)
  install(FILES ${PROJECT_BINARY_DIR}/twiddle.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${PROJECT_BINARY_DIR}/twiddle.bash RENAME twiddle
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME twiddle)
  set(CPACK_PACKAGE_CONTACT "The Twiddle project" CACHE STRING "The package's maintainer")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "Batched FFTs, exact polynomial products, image filters and restoration.")
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "ocl-icd-libopencl1 | libopencl1, pocl-opencl-icd | opencl-icd")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS ocl-icd-opencl-dev)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  include(CPack)
endif()
