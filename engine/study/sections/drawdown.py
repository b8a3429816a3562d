"""The keys of [[drawdown]]."""

from ...units import Quantity
from ..parameter import LEVEL_LIMITS_M, NAME, WHERE, Parameter, Section, Takes

LAYER_THICKNESS = Parameter(
    "thickness",
    "Thickness",
    "Of the layer.",
    quantity=Quantity.LENGTH,
    required=True,
    limits=(0.001, 1000),
)
MV = Parameter(
    "mv",
    "mv",
    "Typically 0.05 to 0.1 in stiff clay and 0.3 to 1.5 in soft clay. Left out, it is picked "
    "from the oedometer results.",
    quantity=Quantity.COMPRESSIBILITY,
    limits=(0, 50),
    likely=(0.005, 10),
    advice="It is in m²/MN: multiply a value in m²/kN by 1000.",
)
DRAWDOWN_M = Parameter(
    "drawdown",
    "Drawdown",
    "The fall of the water table.",
    quantity=Quantity.LENGTH,
    limits=(-500, 500),
    likely=(-60, 60),
    advice="It is the fall in water level, not the level itself, and not in millimetres.",
)
DISTANCE = Parameter(
    "distance",
    "Distance",
    "From the centre.",
    quantity=Quantity.LENGTH,
    limits=(0, 50_000),
    advice="It is measured out from the centre: give each side a column of its own.",
)
TEST_DEPTH = Parameter(
    "depth",
    "Depth",
    "Of an oedometer's sample.",
    quantity=Quantity.LENGTH,
    limits=(0, 1000),
    advice="It is measured down from the ground, and is not a level.",
)
TEST_PRESSURE = Parameter(
    "pressure",
    "Pressure",
    "At one end of an oedometer's load step.",
    quantity=Quantity.PRESSURE,
    limits=(0, 100_000),
    advice="It is in kPa.",
)
TOTAL_THICKNESS = Parameter(
    "thickness",
    "Compressible thickness",
    "The total, which scales the soil layers in proportion: a number, a table like the "
    'profile, a raster, or "terrain" to add any rise of the ground above borehole_level.',
    Takes.NUMBER | Takes.CHOICE | Takes.TABLE | Takes.RASTER,
    Quantity.LENGTH,
    limits=(0, 1000),
    choices=("terrain",),
    advanced=True,
)

DRAWDOWN = Section(
    "drawdown",
    "Drawdown",
    "Consolidation as the water table falls. Give one of profile, raster, or at_wall with radius.",
    (
        NAME,
        Parameter(
            "layer",
            "Centre",
            "The shaft that draws the water down. Not needed with a raster.",
            Takes.LAYER,
            geometry=("point", "polygon"),
        ),
        WHERE,
        Parameter(
            "profile",
            "Drawdown profile",
            "A table of distance from the centre, then drawdown: one column, or one for each "
            "bearing (N, E, SW, 135).",
            Takes.TABLE,
        ),
        Parameter(
            "extent",
            "Extent",
            "Where a profile has faded to nothing. Left out, it is 1.1 times the last distance.",
            quantity=Quantity.LENGTH,
            limits=(0.1, 50_000),
            advanced=True,
        ),
        Parameter(
            "raster",
            "Drawdown raster",
            "From a groundwater model, positive where the water falls.",
            Takes.RASTER,
        ),
        Parameter(
            "at_wall",
            "Drawdown at the wall",
            "For Thiem's steady cone, typically 1 to 10 m.",
            Takes.PER_FEATURE,
            Quantity.LENGTH,
            limits=(0, 500),
            likely=(0, 60),
            advice=DRAWDOWN_M.advice,
        ),
        Parameter(
            "radius",
            "Radius of influence",
            "From the centre to where Thiem's cone ends, typically 50 to 500 m.",
            Takes.PER_FEATURE,
            Quantity.LENGTH,
            limits=(0.1, 50_000),
        ),
        Parameter(
            "diameter",
            "Shaft diameter",
            "For Thiem's cone round a point. Left out, it is that of the [[shaft]] there.",
            Takes.PER_FEATURE,
            Quantity.LENGTH,
            limits=(0.01, 300),
            advanced=True,
        ),
        Parameter(
            "soil",
            "Soil layers",
            "From the ground down, each with its thickness and mv.",
            Takes.ROWS,
            required=True,
            columns=(LAYER_THICKNESS, MV),
        ),
        TOTAL_THICKNESS,
        Parameter(
            "borehole_level",
            "Borehole level",
            'The ground level where the soil layers were logged, for thickness = "terrain".',
            quantity=Quantity.LENGTH,
            limits=LEVEL_LIMITS_M,
            advanced=True,
        ),
        Parameter(
            "oedometer",
            "Oedometer results",
            "A table of depth, from and to (the pressure range, kPa) and mv, for the layers "
            "that have no mv.",
            Takes.TABLE,
            advanced=True,
        ),
        Parameter(
            "soil_unit_weight",
            "Unit weight of soil",
            "For the effective stress at an oedometer test. Typically 16 to 21.",
            quantity=Quantity.UNIT_WEIGHT,
            default=20,
            limits=(10, 30),
            advanced=True,
        ),
        Parameter(
            "water_depth",
            "Depth to water",
            "Before drawdown, for the effective stress at an oedometer test.",
            quantity=Quantity.LENGTH,
            default=0,
            limits=(0, 500),
            advanced=True,
        ),
        Parameter(
            "water_unit_weight",
            "Unit weight of water",
            "9.81, which some calculations round to 10.",
            quantity=Quantity.UNIT_WEIGHT,
            default=9.81,
            limits=(9, 13),
            advice="It is in kN/m³.",
            advanced=True,
        ),
    ),
    several=True,
    rivals=(("profile", "raster", "at_wall"),),
)
