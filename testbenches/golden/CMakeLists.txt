qddc_add_testbench(golden qddc::golden Threads::Threads)
qddc_add_python_tests(golden)

# Python and the simulators are built without the sanitizers, whose runtime must be the first library in a process.
if(QDDC_SANITIZE)
    set(runtime libasan.so)
    if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
        set(runtime libclang_rt.asan-${CMAKE_SYSTEM_PROCESSOR}.so)
    endif()
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=${runtime} OUTPUT_VARIABLE runtime
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
    set_property(TEST golden/test_bindings golden/test_python_binding PROPERTY ENVIRONMENT_MODIFICATION
                 LD_PRELOAD=set:${runtime} ASAN_OPTIONS=path_list_append:detect_leaks=0)
endif()
