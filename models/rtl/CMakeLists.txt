# The program carries the modules of the shared parts and of every kind, and the bench.
file(GLOB modules CONFIGURE_DEPENDS ../stage/hardware/*.v ../blocks/*/*.v)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${modules} bench.v bench.sh)
foreach(file ${modules})
    file(READ ${file} text)
    string(APPEND module_text "${text}")
endforeach()
file(READ bench.v bench_text)
file(READ bench.sh script_text)
configure_file(verilog_sources.h.in verilog_sources.h @ONLY)

qddc_add_layer(rtl PUBLIC qddc::design)
target_include_directories(qddc_rtl PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
