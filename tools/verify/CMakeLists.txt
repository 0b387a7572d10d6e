qddc_add_layer(verify PUBLIC qddc::command qddc::signal PRIVATE qddc::dsp Boost::headers)
