"""The QGIS side. Private, apart from the algorithm ids and their parameter names."""
