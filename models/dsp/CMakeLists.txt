qddc_add_layer(dsp INSTALL PUBLIC qddc::design PRIVATE PkgConfig::qddc_hwy $<BUILD_INTERFACE:Boost::headers>)
