"""Handing what QGIS has open to the engine, and running it safely."""
