# Each kind's test file also says how to draw a random block of that kind, which the program random_chains needs too.
file(GLOB kind_tests CONFIGURE_DEPENDS kinds/*_test.cpp)
add_library(qddc_kind_tests OBJECT ${kind_tests} random_chain.cpp)
qddc_join_folders(qddc_kind_tests)
target_link_libraries(qddc_kind_tests PUBLIC qddc::support qddc::dsp)
target_include_directories(qddc_kind_tests PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_options(qddc_kind_tests PRIVATE -O1)

qddc_add_testbench(blocks qddc_kind_tests qddc::rtl qddc::systemc PkgConfig::qddc_hwy)
add_executable(random_chains random_chains.cpp)
target_link_libraries(random_chains PRIVATE qddc_kind_tests)
qddc_add_python_tests(blocks)
