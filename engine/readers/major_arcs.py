"""Finding the polylines of a DXF that GDAL may draw wrongly.

GDAL (3.12) cuts some anticlockwise arcs of more than half a circle short, with a straight line.
"""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path


def handles_with_major_arcs(path: Path) -> set[str]:
    """An entity with no handle is given as ""."""
    found: set[str] = set()
    kind, handle = b"", ""
    with path.open("rb") as lines:
        for code, value in zip(lines, lines, strict=False):
            code = code.strip()
            if code == b"0":
                kind = value.strip()
                handle = handle if kind == b"VERTEX" else ""
            elif code == b"5" and kind != b"VERTEX":
                handle = value.strip().decode("ascii", "replace")
            elif code == b"42" and kind in (b"VERTEX", b"LWPOLYLINE"):
                with suppress(ValueError):
                    if float(value) > 1 + 1e-9:  # the bulge: tan of a quarter of the arc's angle
                        found.add(handle)
    return found
