qddc_add_layer(timing INSTALL PUBLIC qddc::design PRIVATE PkgConfig::qddc_hwy)
qddc_vectorise(lucky_cycles.cpp)
target_include_directories(qddc_timing SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
