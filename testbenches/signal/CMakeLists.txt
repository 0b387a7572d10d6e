qddc_add_testbench(signal qddc::signal PkgConfig::qddc_hwy)
target_include_directories(signal_test SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
qddc_add_python_tests(signal)
