qddc_add_layer(text INSTALL PUBLIC fmt::fmt)
target_include_directories(qddc_text SYSTEM PRIVATE ${TOMLPLUSPLUS_INCLUDE_DIR})
