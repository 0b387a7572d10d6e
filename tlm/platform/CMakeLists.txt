# Unicorn is under the GPL, so only qddc-platform links this layer, and it is not installed.
qddc_add_layer(platform PUBLIC qddc::tlm qddc_host_firmware fmt::fmt)
target_compile_definitions(qddc_platform PUBLIC SC_INCLUDE_DYNAMIC_PROCESSES)

option(QDDC_UNICORN "Give qddc-platform an RV32 processor, if Unicorn is installed" ON)
pkg_check_modules(qddc_unicorn QUIET IMPORTED_TARGET unicorn>=2)
if(QDDC_UNICORN AND qddc_unicorn_FOUND)
    target_link_libraries(qddc_platform PRIVATE PkgConfig::qddc_unicorn)
    target_compile_definitions(qddc_platform PRIVATE QDDC_HAS_UNICORN)
else()
    message(STATUS "No Unicorn: qddc-platform will have no --firmware")
endif()
