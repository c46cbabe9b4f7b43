"""The first stage: find the files, and turn their bytes into grids of cells."""
