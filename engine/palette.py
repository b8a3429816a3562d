"""The colours that QGIS, the map and the report share. They stay apart for colour-blind readers."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

# Categories 0 to 5 darken steadily, so they also read in grey.
CATEGORY_COLOURS = ("#f0efe9", "#fee391", "#fdae4b", "#e8590c", "#a50f15", "#40004b")
UNCLASSIFIED_COLOUR = "#8c8c8c"
NO_VALUE_COLOUR = "#cfd4d9"
CONTOUR_COLOUR = "#08457e"
TUNNEL_COLOUR = "#111111"
CLASH_COLOUR = "#c51b8a"
ENVELOPE_COLOUR = "#006d5b"
PICKED_COLOUR = "#7a00e6"  # what a map tool draws
VIBRATION_COLOUR = "#54278f"
LIQUEFACTION_COLOUR = "#7f3b08"
SCENARIO_COLOUR = "#9e0168"  # its contours, which are drawn over the design's
ZONE_COLOURS = ("#edf8e9", "#bae4b3", "#74c476", "#31a354", "#006d2c", "#00361a")  # least to worst
TRIGGER_COLOURS = {"green": "#009e73", "amber": "#f5b800", "red": "#b2182b"}

# From Okabe and Ito's set.
HOGGING_COLOUR = "#d55e00"
SAGGING_COLOUR = "#0072b2"
SOURCE_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
INK_COLOUR = "#222222"
GRID_COLOUR = "#e4e4e4"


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

RESIDUAL_RAMP = Ramp(
    "Measured minus predicted (mm)",
    (
        (-5, "#2166ac", "Over 5 mm less than predicted"),
        (-2, "#92c5de", "2 to 5 mm less"),
        (2, "#f7f7f7", "Within 2 mm"),
        (5, "#f4a582", "2 to 5 mm more"),
        (inf, "#b2182b", "Over 5 mm more than predicted"),
    ),
)
