"""The colours that QGIS, the map and the report share. They stay apart for colour-blind readers."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

# Categories 0 to 5 darken steadily, so they also read in grey.
CATEGORY_COLOURS = ("#f0efe9", "#fee391", "#fdae4b", "#e8590c", "#a50f15", "#40004b")
UNCLASSIFIED_COLOUR = "#8c8c8c"
CONTOUR_COLOUR = "#08457e"
TUNNEL_COLOUR = "#111111"


@dataclass(frozen=True)
class Ramp:
    """A raster's classes, rising: the top of each, its colour (None is clear) and its legend."""

    title: str
    classes: tuple[tuple[float, str | None, str], ...]


SETTLEMENT_RAMP = Ramp(
    "Settlement (mm)",
    (
        (-1, "#d9b38c", "Heave"),
        (1, None, "Under 1"),
        (5, "#deebf7", "1 to 5"),
        (10, "#c0daee", "5 to 10"),
        (25, "#8fc1df", "10 to 25"),
        (50, "#58a1cf", "25 to 50"),
        (75, "#2a7ab9", "50 to 75"),
        (inf, "#0b4d94", "Over 75"),
    ),
)
