qddc_add_folders(command figures analysis verify core report explore designer serve cli platform)
