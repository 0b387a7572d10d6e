qddc_add_layer(dsp INSTALL PUBLIC qddc::design PRIVATE Threads::Threads)
qddc_vectorise(*.cpp)
