qddc_add_python_tests(cli)

# The example is built against an installed qddc by its test. This target only tells clang-tidy how to read it.
add_library(own_sink_example OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/own_sink/own_sink.cpp)
target_link_libraries(own_sink_example PRIVATE qddc::systemc)
