"""The keys of [vibration]."""

from ...units import Quantity
from ..parameter import Parameter, Section, Takes

VIBRATION = Section(
    "vibration",
    "Vibration",
    "The greatest peak particle velocity (PPV) as a boring machine passes along each tunnel.",
    (
        Parameter(
            "model",
            "Model",
            "How the PPV fades with distance. ncc-upper and ncc-lower bound measured drives, "
            "rahman-orr allows for the ground, and power-law takes a site's own fit.",
            Takes.CHOICE,
            required=True,
            choices=("godio", "ncc-upper", "ncc-lower", "rahman-orr", "power-law"),
        ),
        Parameter(
            "frequency",
            "Frequency (Hz)",
            "The machine's dominant frequency, typically 10 to 30 Hz. rahman-orr needs it. Left "
            "out, damage is judged by the low limits that hold at 4 Hz.",
            limits=(0.5, 500),
            likely=(4, 100),
            advice="It is the frequency of the ground's vibration, not the cutterhead's speed.",
        ),
        Parameter(
            "shear_wave_velocity",
            "Shear wave velocity (m/s)",
            "The mean over the tunnel, weighted by thickness: typically 150 to 400 m/s in soil "
            "and 700 to 2000 m/s in rock. For rahman-orr, and for the check of resonance.",
            limits=(20, 5000),
            advice="It is in m/s.",
        ),
        Parameter(
            "source_ppv",
            "Source PPV (mm/s)",
            "For rahman-orr, the machine's: 29.6 mm/s in Dublin limestone. For power-law, the "
            "fitted PPV at 1 m, typically 10 to 200 mm/s.",
            limits=(0.001, 10_000),
            likely=(1, 1000),
            advice="It is in mm/s.",
        ),
        Parameter(
            "exponent",
            "Exponent",
            "For power-law: n in PPV = source PPV / distance^n, typically 1 to 1.5.",
            limits=(0.3, 4),
            likely=(0.7, 3),
            advice="Give it without its minus sign, as in 1.3.",
            advanced=True,
        ),
        Parameter(
            "advance_rate",
            "Advance in a day",
            "Typically 10 to 20 m. With it, each building is given the days for which the "
            "machine can be felt.",
            quantity=Quantity.LENGTH,
            limits=(0.01, 500),
            likely=(0.5, 60),
            advice="It is the length driven in one day.",
        ),
    ),
)
