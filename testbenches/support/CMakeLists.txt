qddc_add_layer(support PUBLIC qddc::design qddc::SystemC Boost::unit_test_framework fmt::fmt)
target_compile_definitions(qddc_support PUBLIC BOOST_TEST_DYN_LINK QDDC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

add_library(qddc_test_main OBJECT main.cpp)
target_link_libraries(qddc_test_main PRIVATE qddc::support)
