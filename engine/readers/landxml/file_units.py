"""The units that a LandXML file declares."""

import math
from dataclasses import dataclass

from ...messages import InputError, Notes
from ...parsing.unit_names import stated_factor
from ...units import METRES_PER_UNIT, Quantity
from .document import Node

_RADIANS = {"radians": 1.0, "grads": math.pi / 200, "decimal degrees": math.pi / 180}
_SEXAGESIMAL = "decimal dd.mm.ss"


@dataclass(frozen=True)
class FileUnits:
    metres_per_unit: float
    metres_per_level: float
    angle: str
    direction: str


def read_units(root: Node, notes: Notes) -> FileUnits:
    node = root.first("Metric", "Imperial")
    if node is None:
        raise InputError(
            f"{root.where} has no Units, so its lengths could be metres or feet. "
            'Add <Units><Metric linearUnit="meter"/></Units>, or export it again.'
        )
    plan = _metres(node, "linearUnit", 1.0)
    level = _metres(node, "elevationUnit", plan) if node.get("elevationUnit") else plan
    if level != plan:
        notes.warn(
            f"{root.where} gives lengths in {node.get('linearUnit')} but levels in "
            f"{node.get('elevationUnit')}. They are read that way: check the levels."
        )
    angle, direction = (node.get(key) or "radians" for key in ("angularUnit", "directionUnit"))
    return FileUnits(plan, level, angle, direction)


def _metres(node: Node, key: str, plan: float) -> float:
    unit = node.get(key)
    if unit.lower() in ("internationalfoot", "intlfoot"):
        return METRES_PER_UNIT["ft"]
    factor = stated_factor(unit, Quantity.LENGTH, plan)
    if factor is None:
        raise node.error(f'has {key}="{unit}"', "Export in meter, foot or USSurveyFoot.")
    return factor


def angle_rad(node: Node, key: str, unit: str) -> float | None:
    """An angle attribute in radians; None where it is absent."""
    value = node.number(key)
    if value is None:
        return None
    if unit.lower() == _SEXAGESIMAL:
        # From the digits, because 12.30 in binary is 12° 29′ 99.99″.
        degrees, digits = f"{abs(value):.10f}".split(".")
        total = int(degrees) + int(digits[:2]) / 60 + int(digits[2:]) / 1e6 / 3600
        return math.copysign(math.radians(total), value)
    if unit.lower() not in _RADIANS:
        raise node.error(f'has {key} in "{unit}"', "Export in radians, grads or decimal degrees.")
    return value * _RADIANS[unit.lower()]
