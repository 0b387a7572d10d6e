qddc_add_layer(files INSTALL AS signal/files
               PUBLIC qddc::stage
               PRIVATE PkgConfig::qddc_hwy PkgConfig::qddc_archive PkgConfig::qddc_crypto
                       $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
# The loops that convert and copy samples are written for the compiler to vectorise.
target_compile_options(qddc_files PRIVATE $<$<CONFIG:Release>:-O3>)
