"""Settlement Contours."""

__version__ = "0.1.0"
