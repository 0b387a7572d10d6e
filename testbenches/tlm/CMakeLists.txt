qddc_add_testbench(tlm qddc::tlm)
qddc_add_python_tests(tlm)

# The example is tested against an installed qddc. This target only lets the linters see how it is compiled.
add_executable(own_platform EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/own_platform/own_platform.cpp)
target_link_libraries(own_platform PRIVATE qddc::tlm)
