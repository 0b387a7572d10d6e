find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS unit_test_framework)
find_program(QDDC_PYTHON python3 HINTS /usr/bin REQUIRED DOC "A Python that has pytest and NumPy")

add_subdirectory(support)

# qddc_add_testbench(<name> <library>...)
#
# Builds the *_test.cpp files of the current folder into one Boost.Test program. SystemC elaborates once a process,
# so CTest runs each case in a process of its own.
function(qddc_add_testbench name)
    file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
    add_executable(${name}_test ${sources} $<TARGET_OBJECTS:qddc_test_main>)
    qddc_join_folders(${name}_test)
    target_link_libraries(${name}_test PRIVATE qddc::support ${ARGN})
    target_compile_options(${name}_test PRIVATE -O1)
    set(script ${CMAKE_CURRENT_BINARY_DIR}/${name}_cases.cmake)
    file(GENERATE OUTPUT ${script} CONTENT "set(name ${name})
set(program \"$<TARGET_FILE:${name}_test>\")
include(\"${PROJECT_SOURCE_DIR}/cmake/ListTestCases.cmake\")\n")
    set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${script})
endfunction()

# Python loads the golden library, and a sanitizer's runtime must be the first library in its process.
set(python_environment QDDC_BUILD=${PROJECT_BINARY_DIR})
if(QDDC_SANITIZE)
    set(runtime libasan.so)
    if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
        set(runtime libclang_rt.asan-${CMAKE_SYSTEM_PROCESSOR}.so)
    endif()
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=${runtime} OUTPUT_VARIABLE runtime
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
    list(APPEND python_environment LD_PRELOAD=${runtime}:libstdc++.so.6 LSAN_OPTIONS=detect_leaks=0)
endif()

# Registers each test_*.py of the current folder. conftest.py has the fixtures that they share.
function(qddc_add_python_tests name)
    file(GLOB files CONFIGURE_DEPENDS test_*.py)
    foreach(file ${files})
        get_filename_component(stem ${file} NAME_WE)
        add_test(NAME ${name}/${stem} COMMAND ${QDDC_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${file})
        set_tests_properties(${name}/${stem} PROPERTIES ENVIRONMENT "${python_environment}"
                                                        SKIP_RETURN_CODE 77)
    endforeach()
endfunction()

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
list(FILTER lists EXCLUDE REGEX "/support/CMakeLists.txt$")
foreach(list ${lists})
    get_filename_component(folder ${list} DIRECTORY)
    add_subdirectory(${folder})
endforeach()
