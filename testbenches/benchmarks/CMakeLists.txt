# The baseline is built for AVX2, so the benchmark is for x86-64 only. scripts/benchmark builds and runs it.
if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    return()
endif()
add_executable(qddc_benchmark EXCLUDE_FROM_ALL main.cpp races.cpp plain_loop.cpp textbook_chain.cpp)
target_link_libraries(qddc_benchmark PRIVATE qddc::golden qddc::systemc PkgConfig::qddc_hwy ${CMAKE_DL_LIBS})
set_source_files_properties(plain_loop.cpp PROPERTIES COMPILE_OPTIONS "-O3;-march=x86-64-v3")
