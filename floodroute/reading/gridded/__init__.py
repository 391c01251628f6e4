"""Numbers on cells: rasters, and the grids and meshes that flood models write."""
