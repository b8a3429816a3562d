"""Liquefaction: the soundings, the index map, the building fields and the chapter."""
