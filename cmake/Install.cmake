include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/qddc)
install(EXPORT qddc NAMESPACE qddc:: FILE qddcTargets.cmake DESTINATION ${package_dir})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/qddcConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/qddcConfig.cmake cmake/LinkedLibraries.cmake ${PROJECT_BINARY_DIR}/qddcConfigVersion.cmake
        DESTINATION ${package_dir})
install(DIRECTORY examples vectors DESTINATION ${CMAKE_INSTALL_DATADIR}/qddc)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC)
