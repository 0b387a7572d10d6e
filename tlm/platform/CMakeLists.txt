qddc_add_layer(platform PUBLIC qddc::tlm qddc_host_firmware fmt::fmt)
target_compile_definitions(qddc_platform PUBLIC SC_INCLUDE_DYNAMIC_PROCESSES)

option(QDDC_UNICORN "Give qddc-platform an RV32 processor, if Unicorn is installed" ON)
pkg_check_modules(qddc_unicorn QUIET unicorn>=2)
if(QDDC_UNICORN AND qddc_unicorn_FOUND)
    # Unicorn is under the GPL, so only its headers are used here. See unicorn_library.h.
    target_include_directories(qddc_platform SYSTEM PRIVATE ${qddc_unicorn_INCLUDE_DIRS})
    target_link_libraries(qddc_platform PRIVATE ${CMAKE_DL_LIBS})
    target_compile_definitions(qddc_platform PRIVATE QDDC_HAS_UNICORN)
else()
    message(STATUS "No Unicorn: qddc-platform will have no --firmware")
endif()
