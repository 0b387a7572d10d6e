# The driver compiled for the host. Firmware compiles the installed driver.c for its own processor.
add_library(qddc_driver STATIC driver.c)
add_library(qddc::driver ALIAS qddc_driver)
set_target_properties(qddc_driver PROPERTIES EXPORT_NAME driver)
# On the host, a register access is a call into the simulation, which may throw.
target_compile_options(qddc_driver PRIVATE -fexceptions)
target_include_directories(qddc_driver PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
install(TARGETS qddc_driver EXPORT qddc)
install(DIRECTORY include/ TYPE INCLUDE)
install(FILES driver.c DESTINATION ${CMAKE_INSTALL_DATADIR}/qddc/driver)
