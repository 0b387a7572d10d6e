qddc_add_folders(command figures analysis verify report explore designer serve cli platform)
