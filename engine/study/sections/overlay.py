"""The keys of [[overlay]]."""

from ...units import METRES_PER_UNIT, Quantity
from ..parameter import NAME, WHERE, Parameter, Section, Takes

_HEIGHT_UNITS = (*METRES_PER_UNIT, "cm", "mm")

OVERLAY = Section(
    "overlay",
    "Overlay",
    "Another map to compare with the prediction. Give a before and an after terrain model, a "
    "ready difference, or polygons with a class.",
    (
        NAME,
        Parameter(
            "before",
            "Terrain before",
            "The earlier terrain model, such as bare-earth LiDAR at 1 to 5 m cells.",
            Takes.RASTER,
        ),
        Parameter(
            "after",
            "Terrain after",
            "The later terrain model, on the same height datum. Its grid may differ.",
            Takes.RASTER,
        ),
        Parameter(
            "before_unit",
            "Height unit before",
            "Of the earlier model. Left out, it is what the file states, or the study's unit.",
            Takes.CHOICE,
            choices=_HEIGHT_UNITS,
            advanced=True,
        ),
        Parameter(
            "after_unit",
            "Height unit after",
            "Of the later model. Left out, it is what the file states, or the study's unit.",
            Takes.CHOICE,
            choices=_HEIGHT_UNITS,
            advanced=True,
        ),
        Parameter(
            "raster",
            "Ready difference",
            "A raster of elevation change, instead of the two terrain models.",
            Takes.RASTER,
        ),
        Parameter(
            "to_mm",
            "Factor to mm",
            "What makes the ready difference millimetres, positive down: -1000 for after minus "
            "before in metres, 1 if it is already. Left out, it is after minus before in the "
            "study's unit.",
            limits=(-1e6, 1e6),
        ),
        Parameter(
            "regional",
            "Regional movement",
            "Tectonic or other movement to take off, in mm, positive down: a number, such as "
            "50, or a raster.",
            Takes.NUMBER | Takes.RASTER,
            Quantity.MOVEMENT,
            limits=(-20_000, 20_000),
            advanced=True,
        ),
        Parameter(
            "regional_to_mm",
            "Regional factor to mm",
            "What makes a regional raster millimetres, positive down: -1000 for metres that are "
            "negative down. Left out, it is 1.",
            limits=(-1e6, 1e6),
            advanced=True,
        ),
        Parameter(
            "accuracy",
            "Accuracy",
            "Change within this is not significant. Typically 100 mm for aerial LiDAR, and 20 to "
            "50 mm for a drone or a ground scanner.",
            quantity=Quantity.MOVEMENT,
            default=100,
            limits=(0.001, 10_000),
            likely=(1, 1000),
            advice="It is in millimetres: write 100 for 0.1 m.",
        ),
        Parameter(
            "margin",
            "Margin round buildings",
            "A building's change is the median over its footprint and this much ground round it. "
            "Typically 2 to 5 m.",
            quantity=Quantity.LENGTH,
            default=2,
            limits=(0, 100),
            advanced=True,
        ),
        Parameter(
            "layer",
            "Zones",
            "Polygons, such as a map of land damage, instead of rasters.",
            Takes.LAYER,
            geometry=("polygon",),
        ),
        WHERE,
        Parameter(
            "field",
            "Class field",
            "The field that holds each zone's class, such as minor or severe.",
            Takes.FIELD,
            field_hints=("class", "category", "damage", "severity", "zone"),
        ),
        Parameter(
            "order",
            "Order of severity",
            'Every class, from the least to the worst: "none, minor, moderate, severe". Left '
            "out, it is worked out from their names.",
            Takes.TEXT,
            several=True,
        ),
        Parameter(
            "damaged_from",
            "Damaged from class",
            "The least class that counts as damaged land, such as moderate. Left out, every "
            'class does but one with a name such as "none" or 0.',
            Takes.TEXT,
            advanced=True,
        ),
    ),
    several=True,
    rivals=(("before", "raster", "layer"), ("after", "raster", "layer")),
)
