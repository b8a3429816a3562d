"""The buildings as the assessment takes them: outlines in metres, beams and foundations."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import BoolArray, GeometryArray, TextArray
from ..flags import Flags
from ..sources.ground import Foundations
from .beam import Beams


@dataclass(frozen=True)
class Rules:
    trough_limit: str  # "worst", "2.5i" or "none"
    cutoff_mm: float
    acceptable: int


@dataclass(frozen=True, eq=False)
class Buildings:
    """A row for every input feature, in its order."""

    names: TextArray
    outline: GeometryArray  # valid polygons or lines; None where there is none to be had
    beams: Beams
    found: Foundations
    protected: BoolArray
    sensitive: BoolArray
    flags: Flags
    rules: Rules

    def __len__(self) -> int:
        return len(self.names)
