qddc_add_layer(serve PUBLIC qddc::systemc fmt::fmt Threads::Threads)
