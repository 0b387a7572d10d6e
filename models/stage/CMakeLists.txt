qddc_add_layer(stage INSTALL PUBLIC qddc::text $<BUILD_INTERFACE:Boost::headers>
               PRIVATE PkgConfig::qddc_hwy $<BUILD_INTERFACE:Eigen3::Eigen>)
qddc_vectorise(kernels/*.cpp)
