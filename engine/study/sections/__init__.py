"""Every key that a study may hold, one module for each topic."""

from .buildings import BUILDINGS
from .cad import CAD
from .drawdown import DRAWDOWN
from .general import GENERAL
from .points import POINTS
from .shaft import SHAFT
from .surface import SURFACE
from .tunnel import TUNNEL

SOURCE_SECTIONS = (TUNNEL, SHAFT, DRAWDOWN, SURFACE)
SECTIONS = {section.key: section for section in (*SOURCE_SECTIONS, BUILDINGS, POINTS, CAD)}

__all__ = ["GENERAL", "SECTIONS", "SOURCE_SECTIONS"]
