# Programs written against the headers of release 1.0. record.py builds this folder alone, against an installed qddc.
cmake_minimum_required(VERSION 3.22)
if(NOT TARGET qddc::systemc)
    project(release_1_0_programs LANGUAGES C CXX)
    set(CMAKE_CXX_STANDARD 17)
    find_package(qddc REQUIRED)
endif()

function(add_program source library)
    get_filename_component(name ${source} NAME_WE)
    add_executable(release_1_0_${name} ${source})
    target_link_libraries(release_1_0_${name} PRIVATE ${library})
    # A struct may gain members after those that a program of 1.0 fills.
    target_compile_options(release_1_0_${name} PRIVATE -O0 -Wno-missing-field-initializers)
    add_dependencies(release_1_0_programs release_1_0_${name})
endfunction()

add_custom_target(release_1_0_programs)
add_program(design_fields.cpp qddc::systemc)
add_program(chains.cpp qddc::systemc)
add_program(modules.cpp qddc::systemc)
add_program(peripheral.cpp qddc::tlm)
add_program(golden.c qddc::golden)
