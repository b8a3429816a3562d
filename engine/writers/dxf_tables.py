"""What GDAL's DXF driver cannot be told: units, layer colours, the opening view and label masks.

A DXF is pairs of lines, a group code and a value. Changing values in GDAL's own header keeps the
structure that CAD programs already accept from it, whichever version wrote it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..arrays import FloatArray
from ..units import METRES_PER_UNIT

INSUNITS = {"m": 6, "ft": 2, "us-ft": 21}
_MTEXT_BODY = re.compile(rb"\nAcDbMText\n(?:(?! *0\n).*\n.*\n)*")
_MASK = b" 90\n3\n 63\n256\n 45\n1.15\n"  # in the window's colour, a little larger than the text

Changes = dict[tuple[str, str], dict[int, object]]  # by a record's kind and name, then by code


@dataclass(frozen=True)
class CadLayer:
    name: str
    colour: int  # in AutoCAD's index
    weight_mm: float  # one of the standard pens


def finished(
    drawing: bytes, layers: Sequence[CadLayer], bounds: FloatArray, metres_per_coordinate: float
) -> bytes:
    head, mark, entities = drawing.replace(b"\r\n", b"\n").partition(b"  2\nENTITIES\n")
    changed = _changed(head.decode("latin-1"), _changes(layers, bounds, metres_per_coordinate))
    return changed.encode("latin-1") + mark + _MTEXT_BODY.sub(_masked, entities)


def _masked(text: re.Match[bytes]) -> bytes:
    """GDAL writes a space as a hard one, which some readers show as its escape."""
    return text[0].replace(rb"\~", b" ") + _MASK


def _changes(layers: Sequence[CadLayer], bounds: FloatArray, metres_per_unit: float) -> Changes:
    west, south, east, north = bounds.tolist()
    units = (INSUNITS[u] for u in INSUNITS if math.isclose(METRES_PER_UNIT[u], metres_per_unit))
    view = {
        12: (west + east) / 2,
        22: (south + north) / 2,
        40: 1.1 * max(north - south, (east - west) / 1.5),
        41: 1.5,
    }
    changes: Changes = {
        ("$INSUNITS", ""): {70: next(units, 0)},
        ("$MEASUREMENT", ""): {70: int(metres_per_unit == 1)},
        ("$LWDISPLAY", ""): {290: 1},
        ("$EXTMIN", ""): {10: west, 20: south},
        ("$EXTMAX", ""): {10: east, 20: north},
        ("VPORT", "*Active"): dict(view),
    }
    for layer in layers:
        changes["LAYER", layer.name] = {62: layer.colour, 370: round(100 * layer.weight_mm)}
    return changes


def _changed(head: str, changes: Changes) -> str:
    lines = head.split("\n")
    kind = name = ""
    for at in range(1, len(lines), 2):
        code = int(lines[at - 1])
        if code in (0, 9):  # a record, or a header variable
            kind, name = lines[at], ""
        elif code == 2:
            name = lines[at]
        else:
            lines[at] = str(changes.get((kind, name), {}).get(code, lines[at]))
    return "\n".join(lines)
