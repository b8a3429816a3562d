"""The calculation. Private: it may change in any release. It never imports QGIS or Qt."""
