qddc_add_folders(command figures analysis verify report explore serve cli platform)
