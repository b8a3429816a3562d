"""How a study key is declared. The checks, the dialogs and the reference are built from it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Flag, auto
from math import inf

from ..units import Quantity


class Takes(Flag):
    """What a key's value may be."""

    NUMBER = auto()
    FIELD = auto()  # a field of the section's layer
    CHOICE = auto()
    TEXT = auto()
    YES_NO = auto()
    LAYER = auto()
    TABLE = auto()
    RASTER = auto()
    ROWS = auto()  # a list of small tables, such as soil layers

    PER_FEATURE = NUMBER | FIELD
    FILE = LAYER | TABLE | RASTER


@dataclass(frozen=True)
class Parameter:
    """One key. Limits and defaults are in the engine's units, whatever the study's `unit`."""

    key: str
    label: str
    help: str
    takes: Takes = Takes.NUMBER
    quantity: Quantity = Quantity.NUMBER
    default: float | str | bool | None = None
    required: bool = False
    limits: tuple[float, float] = (-inf, inf)  # outside is impossible, and refused
    likely: tuple[float, float] = (-inf, inf)  # outside is warned of, unless it is zero
    advice: str = ""  # the usual cause of a value outside either, and its cure
    choices: tuple[str, ...] = ()
    whole: bool = False
    several: bool = False  # a list of values is allowed too
    columns: tuple[Parameter, ...] = ()  # of ROWS
    geometry: tuple[str, ...] = ()  # of a LAYER: "point", "line", "polygon"
    field_hints: tuple[str, ...] = ()  # other field names for a dialog to preselect
    advanced: bool = False

    def impossible(self, value: float) -> str | None:
        """Why the value cannot be right, or None."""
        low, high = self.limits
        if not (low <= value <= high and abs(value) < inf):
            return self._outside(value, f"outside {self._span(low, high)}")
        if self.whole and value != round(value):
            return f"{self.key} is {value:g}. Give a whole number."
        return None

    def unlikely(self, value: float) -> str | None:
        """Why the value is probably a slip, or None."""
        low, high = self.likely
        if value == 0 or low <= value <= high:
            return None
        return self._outside(value, f"outside the usual {self._span(low, high)}")

    def _span(self, low: float, high: float) -> str:
        return f"{low:g} to {high:g}{self._unit}" if high < inf else f"{low:g}{self._unit} or more"

    @property
    def _unit(self) -> str:
        return " m" if self.quantity.is_length else ""

    def _outside(self, value: float, cause: str) -> str:
        cure = self.advice or "Check the value and its unit."
        return f"{self.key} is {value:g}{self._unit}, {cause}. {cure}"


@dataclass(frozen=True)
class Section:
    """A table of the study file."""

    key: str
    label: str
    help: str
    parameters: tuple[Parameter, ...]
    several: bool = False  # written [[key]]
    rivals: tuple[tuple[str, ...], ...] = ()  # at most one key of each group may be given

    def __getitem__(self, key: str) -> Parameter:
        return {parameter.key: parameter for parameter in self.parameters}[key]

    def __contains__(self, key: object) -> bool:
        return any(parameter.key == key for parameter in self.parameters)


NAME = Parameter("name", "Name", "What the results and messages call it.", Takes.TEXT)
WHERE = Parameter(
    "where",
    "Filter",
    "Use only the features that pass this test, such as railway = 'subway'.",
    Takes.TEXT,
    advanced=True,
)
LEVEL_LIMITS_M = (-3000.0, 9000.0)
CHAINAGE_LIMITS_M = (-1e7, 1e7)
