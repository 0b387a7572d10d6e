# Libraries that only the build needs. Those that an installed qddc links too are in LinkedLibraries.cmake.
find_package(Boost 1.74 CONFIG REQUIRED)
find_package(Eigen3 3.3 CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json 3.10 CONFIG REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
find_path(TOMLPLUSPLUS_INCLUDE_DIR toml++/toml.h REQUIRED)
include(${CMAKE_CURRENT_LIST_DIR}/LinkedLibraries.cmake)

# SystemC's library links only with the C++ standard that it was built with.
include(CheckCXXSourceCompiles)
set(CMAKE_REQUIRED_LIBRARIES qddc::SystemC)
check_cxx_source_compiles("#include <systemc>\nint sc_main(int, char**) { return 0; }" QDDC_SYSTEMC_LINKS)
unset(CMAKE_REQUIRED_LIBRARIES)
if(NOT QDDC_SYSTEMC_LINKS)
    unset(QDDC_SYSTEMC_LINKS CACHE)
    message(FATAL_ERROR "This SystemC does not link as C++17. Use Debian's libsystemc-dev, or build yours as C++17.")
endif()
