# Copy this folder anywhere, then:
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=<where qddc is installed> && cmake --build build && build/own_platform
cmake_minimum_required(VERSION 3.22)
project(own_platform LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
if(NOT TARGET qddc::tlm)
    find_package(qddc REQUIRED)
endif()

add_executable(own_platform own_platform.cpp)
target_link_libraries(own_platform PRIVATE qddc::tlm)
