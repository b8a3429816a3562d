"""Alignments from LandXML, as design packages write it."""

from .alignment import Alignment, read_landxml

__all__ = ["Alignment", "read_landxml"]
