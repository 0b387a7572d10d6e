# Libraries that only the build needs. Those that an installed qddc links too are in LinkedLibraries.cmake.
find_package(Boost 1.74 CONFIG REQUIRED)
find_package(Eigen3 3.3 CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json 3.10 CONFIG REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
find_path(TOMLPLUSPLUS_INCLUDE_DIR toml++/toml.h REQUIRED)
include(${CMAKE_CURRENT_LIST_DIR}/LinkedLibraries.cmake)

# Each vector target adds to the time of a build, and a processor with nothing newer than SSSE3 can use the plain code.
set_property(TARGET PkgConfig::qddc_hwy APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS HWY_DISABLED_TARGETS=HWY_SSSE3)

# A SystemC that the enclosing project builds cannot be linked yet. models/systemc checks its version when it compiles.
if(TARGET SystemC::systemc)
    get_target_property(qddc_systemc_is_built SystemC::systemc IMPORTED)
    if(NOT qddc_systemc_is_built)
        return()
    endif()
endif()

# SystemC's library links only with the C++ standard that it was built with.
include(CheckCXXSourceCompiles)
set(CMAKE_REQUIRED_LIBRARIES qddc::SystemC)
check_cxx_source_compiles("#include <systemc>\nint sc_main(int, char**) { return 0; }" QDDC_SYSTEMC_LINKS)
check_cxx_source_compiles("#include \"${PROJECT_SOURCE_DIR}/models/systemc/systemc_version.h\"
                           int sc_main(int, char**) { return 0; }" QDDC_SYSTEMC_IS_RECENT)
unset(CMAKE_REQUIRED_LIBRARIES)
if(NOT QDDC_SYSTEMC_LINKS OR NOT QDDC_SYSTEMC_IS_RECENT)
    set(qddc_fault "does not link as C++17. Use Debian's libsystemc-dev, or build yours as C++17")
    if(QDDC_SYSTEMC_LINKS)
        set(qddc_fault "is older than 2.3.3. Use Debian's libsystemc-dev, or build a newer one")
    endif()
    unset(QDDC_SYSTEMC_LINKS CACHE)
    unset(QDDC_SYSTEMC_IS_RECENT CACHE)
    message(FATAL_ERROR "This SystemC ${qddc_fault}.")
endif()
