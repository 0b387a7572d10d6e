qddc_add_layer(dsp INSTALL PUBLIC qddc::design PRIVATE PkgConfig::qddc_hwy $<BUILD_INTERFACE:Boost::headers>)
# The kernels leave their simple loops to the compiler's vectoriser.
target_compile_options(qddc_dsp PRIVATE $<$<CONFIG:Release,RelWithDebInfo>:-O3>)
