qddc_add_layer(timing INSTALL PUBLIC qddc::design)
target_include_directories(qddc_timing SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
