qddc_add_layer(analysis PUBLIC qddc::figures qddc::signal qddc::dsp PRIVATE Eigen3::Eigen)
