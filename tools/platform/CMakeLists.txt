add_executable(qddc-platform main.cpp)
target_link_libraries(qddc-platform PRIVATE qddc::command qddc::platform qddc_host_firmware Threads::Threads)
install(TARGETS qddc-platform)
