qddc_add_layer(designer PUBLIC qddc::explore)
