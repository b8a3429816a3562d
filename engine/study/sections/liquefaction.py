"""The keys of [liquefaction]."""

from ...units import Quantity
from ..parameter import WHERE, Parameter, Section, Takes

_PRESSURE_UNITS = ("mpa", "kpa", "bar", "kg/cm2", "tsf", "ksf", "psf", "psi")


def _unit_of(column: str, what: str, typical: str) -> Parameter:
    return Parameter(
        f"{column}_unit",
        f"Unit of {column}",
        f"Of the {what}, where a file states none. Typically {typical}.",
        Takes.CHOICE,
        choices=_PRESSURE_UNITS,
        advanced=True,
    )


EVENT_NAME = Parameter(
    "name",
    "Name",
    "The index is classed for an event whose name starts with SLS.",
    Takes.TEXT,
    required=True,
)
PGA = Parameter(
    "pga",
    "PGA (g)",
    "Peak ground acceleration, typically 0.1 to 0.5 g.",
    required=True,
    limits=(0.001, 3),
    likely=(0.02, 1),
    advice="It is in g: write 0.19 for 19% of g, and divide m/s² by 9.81.",
)
MAGNITUDE = Parameter(
    "magnitude", "Magnitude", "Moment magnitude, typically 6 to 8.", required=True, limits=(4, 9.5)
)
SIGMA = Parameter(
    "sigma",
    "Sigma",
    "The standard deviation of ln PGA at the site, typically 0.2 to 0.4.",
    required=True,
    limits=(0, 1.5),
)

LIQUEFACTION = Section(
    "liquefaction",
    "Liquefaction",
    "Settlement in an earthquake, from cone penetration tests (CPT). Give soundings or a layer.",
    (
        Parameter(
            "soundings",
            "Sounding files",
            'CSV, xlsx, USGS text, GEF or AGS4: a file, a folder, or a pattern like "cpt/*.txt".',
            Takes.TABLE,
            several=True,
        ),
        Parameter(
            "layer",
            "Sounding positions",
            "Instead of sounding files: points, each with a field that names its file.",
            Takes.LAYER,
            geometry=("point",),
        ),
        WHERE,
        Parameter(
            "file",
            "File field",
            'The field that holds the path of each point\'s file. Left out, it is "file".',
            Takes.FIELD,
        ),
        Parameter(
            "events",
            "Earthquakes",
            'Each with a name, pga and magnitude, or "canterbury" for SLS1, SLS2, ILS and ULS.',
            Takes.ROWS | Takes.CHOICE,
            required=True,
            choices=("canterbury",),
            columns=(EVENT_NAME, PGA, MAGNITUDE),
        ),
        Parameter(
            "water_depth",
            "Depth to water",
            "For a sounding that states none. Typically 0.5 to 3 m where ground liquefies.",
            Takes.PER_FEATURE,
            Quantity.LENGTH,
            limits=(0, 300),
            advice="It is measured down from the ground, and is not a level.",
        ),
        Parameter(
            "max_distance",
            "Greatest distance from a sounding",
            "Farther than this from every sounding, the map is blank and a building has no "
            "value. Typically 50 m for a site and up to 500 m for a town.",
            quantity=Quantity.LENGTH,
            default=200,
            limits=(1, 10_000),
        ),
        Parameter(
            "map_event",
            "Earthquake to map",
            "The name of the one that the contours and the buildings show. Left out, it is the "
            "worst of those named SLS, or else the worst of all.",
            Takes.TEXT,
            advanced=True,
        ),
        Parameter(
            "improved_depth",
            "Depth of ground improvement",
            "Adds the settlement that is left if nothing above this liquefies. Typically 2 to 8 m.",
            quantity=Quantity.LENGTH,
            limits=(0, 100),
            advanced=True,
        ),
        Parameter(
            "probability",
            "Probability of liquefaction",
            "Picks the triggering curve: 15% for design, and 50% or 85% to compare with what "
            "was seen.",
            quantity=Quantity.PERCENT,
            default=15,
            limits=(1, 99),
            advice="It is in percent: write 15 for 15%.",
            advanced=True,
        ),
        Parameter(
            "c_fc",
            "Fines fitting parameter C_FC",
            "0 unless laboratory tests show otherwise; typically within ±0.3.",
            default=0,
            limits=(-1, 1),
            likely=(-0.4, 0.4),
            advanced=True,
        ),
        Parameter(
            "ic_cutoff",
            "Ic cut-off",
            "Soil with a higher behaviour index is too like clay to liquefy. Typically 2.4 to 2.8.",
            default=2.6,
            limits=(1.5, 4),
            likely=(2.3, 3),
            advanced=True,
        ),
        Parameter(
            "unit_weight",
            "Unit weight of soil",
            "The total weight, typically 17 to 20. Left out, it is worked out from each sounding.",
            quantity=Quantity.UNIT_WEIGHT,
            limits=(10, 30),
            advice="It is in kN/m³.",
            advanced=True,
        ),
        Parameter(
            "area_ratio",
            "Cone area ratio",
            "For a sounding that has u2 and states no ratio. Typically 0.7 to 0.85.",
            default=0.8,
            limits=(0.3, 1),
            advanced=True,
        ),
        _unit_of("qc", "cone resistance", "MPa"),
        _unit_of("fs", "sleeve friction", "kPa or MPa"),
        _unit_of("u2", "pore pressure", "kPa or MPa"),
        Parameter(
            "past_events",
            "Past earthquakes",
            'For the "sufficiently tested" check: each with a name, the median pga at the site, '
            "its magnitude and sigma.",
            Takes.ROWS,
            columns=(
                Parameter("name", "Name", "Such as its date.", Takes.TEXT, required=True),
                PGA,
                MAGNITUDE,
                SIGMA,
            ),
            advanced=True,
        ),
    ),
    rivals=(("soundings", "layer"),),
)
