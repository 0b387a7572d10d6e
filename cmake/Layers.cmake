# qddc_add_layer(<name> [INSTALL] [PUBLIC <library>...] [PRIVATE <library>...])
#
# Makes the static library qddc::<name> from the C++ files in the current folder and its subfolders.
# Headers under include/ are the public interface, included as <qddc/...>. The others are internal, included as
# "<name>/...", and only a target that links the layer can see them.
function(qddc_add_layer name)
    cmake_parse_arguments(PARSE_ARGV 1 layer "INSTALL" "" "PUBLIC;PRIVATE")
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
    list(FILTER sources EXCLUDE REGEX "main\\.cpp$")
    add_library(qddc_${name} STATIC ${sources})
    add_library(qddc::${name} ALIAS qddc_${name})
    set_target_properties(qddc_${name} PROPERTIES EXPORT_NAME ${name})
    target_compile_features(qddc_${name} PUBLIC cxx_std_17)
    target_link_libraries(qddc_${name} PUBLIC ${layer_PUBLIC} PRIVATE ${layer_PRIVATE})

    set(view ${PROJECT_BINARY_DIR}/layers/${name})
    file(MAKE_DIRECTORY ${view})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${view}/${name} SYMBOLIC)
    target_include_directories(qddc_${name} PUBLIC $<BUILD_INTERFACE:${view}>)

    if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/include)
        target_include_directories(qddc_${name} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                                       $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
        install(DIRECTORY include/ TYPE INCLUDE)
    endif()
    if(layer_INSTALL)
        install(TARGETS qddc_${name} EXPORT qddc)
    endif()
endfunction()

macro(qddc_add_folders)
    foreach(folder ${ARGN})
        add_subdirectory(${folder})
    endforeach()
endmacro()
