# A program for each *_fuzzer.cpp. Only Clang can link them; scripts/fuzz builds and runs them.
add_library(qddc_fuzzing OBJECT EXCLUDE_FROM_ALL fuzzing.cpp)
target_link_libraries(qddc_fuzzing PUBLIC qddc::design)

function(qddc_add_fuzzer name)
    add_executable(${name}_fuzzer EXCLUDE_FROM_ALL ${name}_fuzzer.cpp)
    target_link_libraries(${name}_fuzzer PRIVATE qddc_fuzzing ${ARGN})
    target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
endfunction()

qddc_add_fuzzer(capture qddc::verify)
qddc_add_fuzzer(design qddc::figures qddc::dsp)
qddc_add_fuzzer(elf qddc::platform)
qddc_add_fuzzer(golden qddc::golden)
qddc_add_fuzzer(named_file qddc::design)
qddc_add_fuzzer(results qddc::explore)
qddc_add_fuzzer(samples qddc::signal)
qddc_add_fuzzer(study qddc::explore)
target_compile_definitions(results_fuzzer PRIVATE QDDC_FUZZED_STUDY="${CMAKE_CURRENT_SOURCE_DIR}/study.toml")
