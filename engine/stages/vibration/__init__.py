"""Vibration from the boring machine: its map, its building fields and its chapter."""
