qddc_add_layer(figures PUBLIC qddc::command qddc::timing PRIVATE qddc::dsp)
