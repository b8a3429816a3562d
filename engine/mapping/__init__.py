"""The grid, its contours and its bands."""
