qddc_add_python_tests(rtl)
