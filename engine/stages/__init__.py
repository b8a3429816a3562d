"""The stages of a run. Each adds fields, layers, rasters and a chapter to the results."""
