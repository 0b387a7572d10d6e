qddc_add_layer(design INSTALL PUBLIC qddc::blocks)
