# Compiles the C++ files of each of a target's folders as one, which reads their headers once and so shortens a first
# build. A file stays alone if it has options of its own, or defines a macro, as a library's header may ask it to.
function(qddc_join_folders target)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ${QDDC_UNITY} UNITY_BUILD_MODE GROUP)
    # GCC takes a joined file for a header, in which a file's own types would be a fault.
    target_compile_options(${target} PRIVATE $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
    get_target_property(sources ${target} SOURCES)
    list(FILTER sources INCLUDE REGEX "\\.cpp$")
    foreach(source ${sources})
        file(STRINGS ${source} macros REGEX "^#define")
        if(macros STREQUAL "")
            file(REAL_PATH ${source} path)
            file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR} ${path})
            get_filename_component(folder ${path} DIRECTORY)
            string(MAKE_C_IDENTIFIER ${folder} group)
            set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
        endif()
    endforeach()
endfunction()

# qddc_add_layer(<name> [INSTALL] [AS <path>] [WITHOUT <subfolder>] [PUBLIC <library>...] [PRIVATE <library>...])
#
# Makes the static library qddc::<name> from the C++ files in the current folder and its subfolders.
# Headers under include/, here or one folder down, are the public interface, included as <qddc/...>. The others are
# internal, included as "<name>/..." or "<path>/...", and only a target that links the layer can see them.
function(qddc_add_layer name)
    cmake_parse_arguments(PARSE_ARGV 1 layer "INSTALL" "AS;WITHOUT" "PUBLIC;PRIVATE")
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
    list(FILTER sources EXCLUDE REGEX "(^|/)main\\.cpp$|^${layer_WITHOUT}/")
    add_library(qddc_${name} STATIC ${sources})
    add_library(qddc::${name} ALIAS qddc_${name})
    qddc_join_folders(qddc_${name})
    set_target_properties(qddc_${name} PROPERTIES EXPORT_NAME ${name})
    target_compile_features(qddc_${name} PUBLIC cxx_std_17)
    target_link_libraries(qddc_${name} PUBLIC ${layer_PUBLIC} PRIVATE ${layer_PRIVATE})

    if(NOT layer_AS)
        set(layer_AS ${name})
    endif()
    set(view ${PROJECT_BINARY_DIR}/layers/${name})
    get_filename_component(parent ${view}/${layer_AS} DIRECTORY)
    file(MAKE_DIRECTORY ${parent})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${view}/${layer_AS} SYMBOLIC)
    target_include_directories(qddc_${name} PUBLIC $<BUILD_INTERFACE:${view}>)

    file(GLOB public_folders CONFIGURE_DEPENDS include */include)
    foreach(folder ${public_folders})
        target_include_directories(qddc_${name} PUBLIC $<BUILD_INTERFACE:${folder}>
                                                       $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
        install(DIRECTORY ${folder}/ TYPE INCLUDE)
    endforeach()
    if(layer_INSTALL)
        install(TARGETS qddc_${name} EXPORT qddc)
    endif()
endfunction()

# The files that match these patterns leave their simple loops to the compiler's vectoriser.
function(qddc_vectorise)
    file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
    set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release,RelWithDebInfo>:-O3>)
endfunction()

macro(qddc_add_folders)
    foreach(folder ${ARGN})
        add_subdirectory(${folder})
    endforeach()
endmacro()
