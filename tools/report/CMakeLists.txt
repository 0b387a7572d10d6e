find_path(QDDC_DYGRAPHS_DIR dygraph.min.js PATHS /usr/share/javascript/dygraphs REQUIRED
          DOC "The folder of the dygraphs plotting library (Debian: libjs-dygraphs)")

# A report is one file, so the program carries the scripts and styles.
set(assets ${QDDC_DYGRAPHS_DIR}/dygraph.min.js ${QDDC_DYGRAPHS_DIR}/dygraph.css
           ${CMAKE_CURRENT_SOURCE_DIR}/assets/plots.js ${CMAKE_CURRENT_SOURCE_DIR}/assets/page.css)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${assets})
foreach(asset ${assets})
    get_filename_component(extension ${asset} LAST_EXT)
    file(READ ${asset} text)
    string(REGEX REPLACE "//# sourceMappingURL=[^\n]*" "" text "${text}")
    string(APPEND text${extension} "${text}\n")
endforeach()
configure_file(assets/assets.h.in report_assets.h @ONLY)

qddc_add_layer(report PUBLIC qddc::analysis PRIVATE qddc::timing)
target_include_directories(qddc_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
