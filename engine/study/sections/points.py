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
            "The field that holds the reading: in mm, positive down, unless to_mm says otherwise.",
            Takes.FIELD,
            Quantity.MOVEMENT,
            field_hints=("settlement_mm", "settlement", "reading"),
        ),
        Parameter(
            "series",
            "Columns of dates",
            'Instead of one field: the columns\' name with * for the date, such as "d_*" for '
            'd_20160327, or "*" for 2016-03-27.',
            Takes.TEXT,
        ),
        Parameter(
            "date",
            "Date to compare",
            'Which date of a series to use, such as "2016-07-15". Left out, it is the last.',
            Takes.TEXT,
            advanced=True,
        ),
        Parameter(
            "baseline",
            "Baseline date",
            'The date of a series to count from, such as "2016-03-27". Left out, the readings '
            "are movements already.",
            Takes.TEXT,
            advanced=True,
        ),
        Parameter(
            "to_mm",
            "Factor to mm",
            "What makes the readings millimetres, positive down: -1 for mm that are negative "
            "down, -1000 for metres. Left out, they are positive down, in mm or the header's unit.",
            limits=(-1e6, 1e6),
        ),
        Parameter(
            "amber",
            "Amber trigger",
            "As a share of the predicted settlement, typically 70 to 80%.",
            quantity=Quantity.PERCENT,
            default=80,
            limits=(5, 1000),
            advice="It is in percent: write 80 for 80%.",
        ),
        Parameter(
            "red",
            "Red trigger",
            "As a share of the predicted settlement, typically 100 to 125%.",
            quantity=Quantity.PERCENT,
            default=100,
            limits=(5, 1000),
            advice="It is in percent: write 100 for 100%.",
        ),
        Parameter(
            "accuracy",
            "Accuracy of a reading",
            "No trigger level is set below this. Typically 1 to 2 mm for levelling, and 3 to "
            "5 mm for InSAR.",
            quantity=Quantity.MOVEMENT,
            default=2,
            limits=(0, 1000),
            advanced=True,
        ),
    ),
    rivals=(("measured", "series"),),
)
