qddc_add_testbench(design qddc::dsp)
