qddc_add_layer(core PUBLIC qddc::rtl qddc::verify PRIVATE qddc::figures qddc::systemc)
