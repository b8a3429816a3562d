"""The keys of [points]."""

from ...units import Quantity
from ..parameter import WHERE, Parameter, Section, Takes

POINTS = Section(
    "points",
    "Points",
    "The exact movement at given places, such as monitoring studs.",
    (
        Parameter(
            "layer",
            "Points",
            "A point layer, or a table with x and y columns.",
            Takes.LAYER,
            required=True,
            geometry=("point",),
        ),
        WHERE,
        Parameter(
            "depth",
            "Depth",
            "Below the ground.",
            Takes.PER_FEATURE,
            Quantity.LENGTH,
            default=0,
            limits=(0, 500),
        ),
        Parameter(
            "measured",
            "Measured settlement",
            "The field that holds the reading, in mm, positive down.",
            Takes.FIELD,
            Quantity.MOVEMENT,
        ),
    ),
)
