"""The keys of [[surface]]."""

from ...units import Quantity
from ..parameter import NAME, WHERE, Parameter, Section, Takes

SETTLEMENT_MM = Parameter(
    "settlement",
    "Settlement",
    "A surface's value, times to_mm.",
    quantity=Quantity.MOVEMENT,
    limits=(-20_000, 20_000),
    likely=(-1000, 1000),
    advice="Check to_mm, and that the nodata value is declared.",
)

SURFACE = Section(
    "surface",
    "Imported surface",
    "Settlement worked out elsewhere, such as in a finite element model. Give a raster or a layer.",
    (
        NAME,
        Parameter("raster", "Raster", "The settlement, in its first band.", Takes.RASTER),
        Parameter(
            "layer",
            "Points or contours",
            "Places with a value, between which it is interpolated on triangles.",
            Takes.LAYER,
            geometry=("point", "line"),
        ),
        WHERE,
        Parameter(
            "value",
            "Value",
            'The layer\'s field that holds the settlement, or "z" for its own Z.',
            Takes.FIELD | Takes.CHOICE,
            choices=("z",),
            field_hints=("settlement", "s_mm", "uz", "dz", "level_mm"),
        ),
        Parameter(
            "to_mm",
            "Factor to mm",
            "What makes the values millimetres, positive down: 1 if they are already, -1000 "
            "for metres that are negative down.",
            required=True,
            limits=(-1e6, 1e6),
        ),
    ),
    several=True,
    rivals=(("raster", "layer"),),
)
