qddc_add_layer(command PUBLIC qddc::signal nlohmann_json::nlohmann_json PRIVATE CLI11::CLI11)
target_compile_definitions(qddc_command PRIVATE QDDC_VERSION="${PROJECT_VERSION}")
target_compile_options(qddc_command PRIVATE -O1)
