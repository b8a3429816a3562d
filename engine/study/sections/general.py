"""The keys at the top of a study."""

from ...units import METRES_PER_UNIT, Quantity
from ..parameter import LEVEL_LIMITS_M, Parameter, Section, Takes

GENERAL = Section(
    "",
    "Study",
    "Keys that come before the first section.",
    (
        Parameter("title", "Title", "Shown on the map and the report.", Takes.TEXT),
        Parameter(
            "crs",
            "Coordinate system",
            'Of the results, and of any layer that states none: "EPSG:2193", or "local" for a '
            "site grid. Left out, it is the first source's.",
            Takes.TEXT,
            advanced=True,
        ),
        Parameter(
            "unit",
            "Length unit",
            "Of every length, level, Z and terrain height that you give. It must be stated "
            "where the coordinate system is in feet.",
            Takes.CHOICE,
            default="m",
            choices=tuple(METRES_PER_UNIT),
        ),
        Parameter(
            "ground_level",
            "Ground level",
            "A level or a terrain model. Needed only where something is given as a level.",
            Takes.NUMBER | Takes.RASTER,
            Quantity.LENGTH,
            limits=LEVEL_LIMITS_M,
        ),
        Parameter(
            "cell",
            "Cell size",
            "Of the raster, typically 0.5 to 2 m. Left out, it is a round number that resolves "
            "the narrowest trough. No building's result depends on it.",
            quantity=Quantity.LENGTH,
            limits=(0.001, 1000),
        ),
        Parameter(
            "interval",
            "Contour interval",
            "Typically 5 mm. The 1 mm screening contour is always drawn as well.",
            quantity=Quantity.MOVEMENT,
            default=5,
            limits=(0.01, 1000),
            likely=(0.5, 1000),
            advice="It is in millimetres.",
        ),
    ),
)
