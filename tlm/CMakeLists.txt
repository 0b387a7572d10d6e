qddc_add_folders(driver peripheral firmware platform)
install(FILES registers/qddc.rdl DESTINATION ${CMAKE_INSTALL_DATADIR}/qddc)
