"""Every key that a study may hold, one module for each topic."""

from .buildings import BUILDINGS
from .cad import CAD
from .deviation import DEVIATION
from .drawdown import DRAWDOWN
from .general import GENERAL
from .liquefaction import LIQUEFACTION
from .overlay import OVERLAY
from .points import POINTS
from .shaft import SHAFT
from .surface import SURFACE
from .tunnel import TUNNEL
from .vibration import VIBRATION

SOURCE_SECTIONS = (TUNNEL, SHAFT, DRAWDOWN, SURFACE)
_OTHERS = (BUILDINGS, POINTS, DEVIATION, OVERLAY, VIBRATION, LIQUEFACTION, CAD)
SECTIONS = {section.key: section for section in (*SOURCE_SECTIONS, *_OTHERS)}
NOT_GENERAL = (*SECTIONS, "scenario", "version")  # the other keys at the top of a study

__all__ = ["GENERAL", "NOT_GENERAL", "SECTIONS", "SOURCE_SECTIONS"]
