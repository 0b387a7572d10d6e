qddc_add_layer(dsp INSTALL PUBLIC qddc::design)
qddc_vectorise(*.cpp)
