qddc_add_layer(signal INSTALL
               PUBLIC qddc::design
               PRIVATE PkgConfig::qddc_hwy PkgConfig::qddc_archive PkgConfig::qddc_crypto
                       $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
# The loops that convert and copy samples are written for the compiler to vectorise.
target_compile_options(qddc_signal PRIVATE $<$<CONFIG:Release>:-O3>)
