# Copy this folder anywhere, then:
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=<where qddc is installed> && cmake --build build && build/own_sink
cmake_minimum_required(VERSION 3.22)
project(own_sink LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
if(NOT TARGET qddc::systemc)
    find_package(qddc REQUIRED)
endif()

add_executable(own_sink own_sink.cpp)
target_link_libraries(own_sink PRIVATE qddc::systemc)
