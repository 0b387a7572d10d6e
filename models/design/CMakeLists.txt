qddc_add_layer(design INSTALL PUBLIC qddc::text PRIVATE $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:Eigen3::Eigen>)
