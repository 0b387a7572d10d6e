qddc_add_layer(design INSTALL PUBLIC fmt::fmt PRIVATE $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:Eigen3::Eigen>)
target_include_directories(qddc_design SYSTEM PRIVATE ${TOMLPLUSPLUS_INCLUDE_DIR})
