file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(qddc ${sources})
target_link_libraries(qddc PRIVATE qddc::core qddc::designer qddc::explore qddc::report qddc::serve qddc::verify
                                   qddc::systemc Threads::Threads)
install(TARGETS qddc)
