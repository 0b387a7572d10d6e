qddc_add_testbench(systemc qddc::systemc Eigen3::Eigen)
