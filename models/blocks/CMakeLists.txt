qddc_add_layer(blocks INSTALL PUBLIC qddc::stage PRIVATE qddc::files PkgConfig::qddc_hwy $<BUILD_INTERFACE:Eigen3::Eigen>)
qddc_vectorise(*/kernels/*.cpp fir/minimax.cpp)
