include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/qddc)
install(EXPORT qddc NAMESPACE qddc:: FILE qddcTargets.cmake DESTINATION ${package_dir})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/qddcConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/qddcConfig.cmake cmake/LinkedLibraries.cmake ${PROJECT_BINARY_DIR}/qddcConfigVersion.cmake
        DESTINATION ${package_dir})
install(DIRECTORY examples vectors DESTINATION ${CMAKE_INSTALL_DATADIR}/qddc)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC)
include(cmake/Notices.cmake)

if(PROJECT_IS_TOP_LEVEL)
    # The package is for building against too, so it needs the libraries that LinkedLibraries.cmake looks for.
    set(CPACK_DEBIAN_PACKAGE_DEPENDS "pkg-config, libsystemc-dev, libfmt-dev, libhwy-dev, libarchive-dev, libssl-dev")
    set(CPACK_DEBIAN_PACKAGE_SUGGESTS libunicorn2)
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
    set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
    set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
    set(CPACK_PACKAGE_CONTACT "The qddc maintainers")
    set(CPACK_GENERATOR DEB TGZ)
    include(CPack)
endif()
