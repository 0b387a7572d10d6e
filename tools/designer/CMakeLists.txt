qddc_add_layer(designer PUBLIC qddc::explore PRIVATE Threads::Threads)
