file(GLOB sources CONFIGURE_DEPENDS *.cpp)
set(other_commands ${sources})
list(FILTER other_commands INCLUDE REGEX "_command\\.cpp$")
list(FILTER other_commands EXCLUDE REGEX "/run_command\\.cpp$")
list(REMOVE_ITEM sources ${other_commands})

add_library(qddc_run_command OBJECT ${sources})
qddc_join_folders(qddc_run_command)
target_link_libraries(qddc_run_command PUBLIC qddc::report qddc::systemc Threads::Threads)

add_executable(qddc ${other_commands})
qddc_join_folders(qddc)
target_link_libraries(qddc PRIVATE qddc_run_command qddc::core qddc::designer qddc::explore qddc::serve qddc::verify)
install(TARGETS qddc)

# With `run` as its only command, this gives scripts/run a result before the others are built.
add_executable(qddc-first-run EXCLUDE_FROM_ALL)
target_link_libraries(qddc-first-run PRIVATE qddc_run_command)
set_target_properties(qddc-first-run PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
