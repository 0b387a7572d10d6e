qddc_add_testbench(dsp qddc::dsp PkgConfig::qddc_hwy)
