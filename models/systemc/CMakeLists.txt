qddc_add_layer(systemc INSTALL PUBLIC qddc::signal qddc::dsp qddc::timing qddc::SystemC)
