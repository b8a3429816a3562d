"""The kinds of quantity that users give. Each value is the unit that the engine works in."""

from enum import Enum

METRES_PER_UNIT = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937}


class Quantity(Enum):
    NUMBER = ""
    LENGTH = "m"
    CHAINAGE = "m along"  # a length that may be written 18+945
    STOREYS = "storeys"  # a count that may be a list, "1;3", of which the largest is taken
    MOVEMENT = "mm"
    PERCENT = "%"
    COMPRESSIBILITY = "m²/MN"
    PRESSURE = "kPa"
    UNIT_WEIGHT = "kN/m³"

    @property
    def is_length(self) -> bool:
        """Whether a bare number is in the study's `unit`."""
        return self in (Quantity.LENGTH, Quantity.CHAINAGE)
