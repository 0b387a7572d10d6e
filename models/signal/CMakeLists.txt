qddc_add_layer(signal INSTALL WITHOUT files PUBLIC qddc::design qddc::files PRIVATE PkgConfig::qddc_hwy)
qddc_vectorise(*.cpp analog/*.cpp)
