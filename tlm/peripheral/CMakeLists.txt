qddc_add_layer(tlm INSTALL PUBLIC qddc::systemc qddc::driver PRIVATE fmt::fmt)
qddc_vectorise(sample_words.cpp)
