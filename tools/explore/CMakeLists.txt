qddc_add_layer(explore PUBLIC qddc::report PRIVATE qddc::systemc)
install(PROGRAMS ${PROJECT_SOURCE_DIR}/scripts/submit-slurm TYPE BIN RENAME qddc-submit-slurm)
