add_executable(rtl_case rtl_case.cpp rtl_top.cpp)
target_link_libraries(rtl_case PRIVATE qddc::systemc qddc::design)
target_compile_options(rtl_case PRIVATE -O1)
qddc_add_python_tests(rtl)
