qddc_add_folders(command figures analysis verify report explore cli platform)
