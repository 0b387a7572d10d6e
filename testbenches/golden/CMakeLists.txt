qddc_add_testbench(golden qddc::golden Threads::Threads)
qddc_add_python_tests(golden)
