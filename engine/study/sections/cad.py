"""The keys of [cad]."""

from ..parameter import Parameter, Section, Takes

CAD = Section(
    "cad",
    "CAD export",
    "How the contours are drawn for CAD. The files are written with or without this section.",
    (
        Parameter(
            "elevation",
            "Contour elevation",
            "mm puts the 10 mm contour at Z = 10; negative-m puts it at Z = -0.010.",
            Takes.CHOICE,
            default="mm",
            choices=("mm", "negative-m"),
        ),
        Parameter(
            "plot_scale",
            "Plot scale, 1 to",
            "The scale at which labels are 2.5 mm high, typically 500 to 2500.",
            default=1000,
            limits=(10, 1_000_000),
        ),
    ),
)
