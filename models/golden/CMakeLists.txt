add_library(qddc_golden SHARED golden.cpp dpi.cpp named_taps.cpp)
add_library(qddc::golden ALIAS qddc_golden)
# The C interface only ever grows, so programs that were linked to libqddc_golden.so.1 load every release.
set_target_properties(qddc_golden PROPERTIES EXPORT_NAME golden VERSION 1.${PROJECT_VERSION}
                      SOVERSION 1 CXX_VISIBILITY_PRESET hidden
                      LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_include_directories(qddc_golden PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(qddc_golden PRIVATE qddc::dsp)
# A simulator has C++ libraries of its own, so nothing but the C interface may be seen from outside.
target_link_options(qddc_golden PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
install(TARGETS qddc_golden EXPORT qddc)
install(DIRECTORY include/ TYPE INCLUDE)

# The bindings lie in qddc/ beside the library, in the build tree as in an installed one.
set(bindings_dir ${CMAKE_INSTALL_LIBDIR}/qddc)
foreach(file qddc_pkg.sv qddc_pkg.vhd qddc_vpi.c qddc/__init__.py qddc/py.typed)
    configure_file(bindings/${file} ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/qddc/${file} COPYONLY)
endforeach()
install(DIRECTORY bindings/ DESTINATION ${bindings_dir} PATTERN __pycache__ EXCLUDE)

find_path(QDDC_VPI_INCLUDE_DIR vpi_user.h PATH_SUFFIXES iverilog DOC "Icarus Verilog's headers")
if(QDDC_VPI_INCLUDE_DIR)
    add_library(qddc_vpi MODULE bindings/qddc_vpi.c)
    set_target_properties(qddc_vpi PROPERTIES PREFIX "" OUTPUT_NAME qddc SUFFIX .vpi INSTALL_RPATH $ORIGIN/..
                          LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/qddc)
    target_include_directories(qddc_vpi SYSTEM PRIVATE ${QDDC_VPI_INCLUDE_DIR})
    target_link_libraries(qddc_vpi PRIVATE qddc::golden)
    install(TARGETS qddc_vpi DESTINATION ${bindings_dir})
else()
    message(STATUS "Icarus Verilog was not found, so qddc.vpi will not be built")
endif()
