"""Features with their attributes, wherever they came from."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..arrays import BoolArray, FloatArray, GeometryArray, IntArray
from ..flags import meaning
from ..messages import Notes, and_others
from ..study.references import OpenLayer
from .tables import Table


@dataclass(frozen=True, eq=False)
class Layer(OpenLayer):
    name: str  # for messages
    key: str  # its path, or its id in a QGIS project
    ids: IntArray  # as the user sees them: feature ids, or a table's row numbers
    geometry: GeometryArray  # None where there is none
    attributes: pd.DataFrame
    crs_wkt: str | None
    salvaged: IntArray = field(default_factory=lambda: np.zeros(0, int))  # ids that lost a ring
    major_arcs: frozenset[int] = frozenset()  # ids of DXF polylines that GDAL may have misdrawn
    table: Table | None = None  # where it is a table with coordinates
    metres_per_coordinate: float | None = None  # where the file says, whatever its system says

    @classmethod
    def from_wkb(
        cls,
        name: str,
        key: str,
        ids: Sequence[int] | IntArray,
        wkb: Sequence[bytes | None],
        attributes: pd.DataFrame,
        crs_wkt: str | None,
    ) -> Layer:
        """Straight-sided geometries. A broken polygon keeps the rings that can be saved."""
        blobs = np.empty(len(wkb), dtype=object)
        blobs[:] = wkb
        with np.errstate(invalid="ignore"):
            geometry = shapely.from_wkb(blobs, on_invalid="ignore")
        broken = [i for i in np.flatnonzero(shapely.is_missing(geometry)) if blobs[i]]
        for i in broken:
            geometry[i] = _salvage(blobs[i])
        geometry[shapely.is_empty(geometry)] = None
        numbers = np.asarray(ids, dtype=int)
        return cls(name, key, numbers, geometry, attributes, crs_wkt, numbers[broken])

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, which: IntArray | BoolArray) -> Layer:
        rows = np.arange(len(self))[which]
        table = self.table
        if table is not None:
            values = [[column[row] for row in rows] for column in table.values]
            table = replace(table, row_numbers=self.ids[rows].tolist(), values=values)
        attributes = self.attributes.iloc[rows].reset_index(drop=True)
        return replace(
            self,
            ids=self.ids[rows],
            geometry=self.geometry[rows],
            attributes=attributes,
            table=table,
        )

    def where(self, index: int | np.integer[Any]) -> str:
        return f"{self.name}, {'feature' if self.table is None else 'row'} {self.ids[index]}"


def warn_of_flag(notes: Notes, layer: Layer, flag: str, marked: BoolArray, text: str = "") -> None:
    if count := int(marked.sum()):
        first = and_others(layer.where(marked.argmax()), count)
        notes.warn(
            f"{first}, flagged {flag}: {text or meaning(flag)}", layer.key, layer.ids[marked]
        )


def _salvage(wkb: bytes) -> shapely.Geometry | None:
    """GEOS refuses a whole multipolygon for one ring that is open or has too few points."""
    at = 0

    def count(order: str) -> int:
        nonlocal at
        at += 4
        return int(struct.unpack_from(f"{order}I", wkb, at - 4)[0])

    def polygons() -> list[shapely.Polygon]:
        nonlocal at
        order = "<" if wkb[at] else ">"
        at += 1
        code = count(order)
        extra, kind = divmod(code & 0xFFFF, 1000)  # Z and M are marked in either of two ways
        size = 2 + (extra + 1) // 2 + (code >> 31) + (code >> 30 & 1)
        if kind == 6:
            return [polygon for _ in range(count(order)) for polygon in polygons()]
        if kind != 3:
            raise ValueError("not a polygon")
        rings: list[FloatArray] = []
        for _ in range(count(order)):
            length = count(order) * size
            rings.append(np.frombuffer(wkb, f"{order}f8", length, at).reshape(-1, size)[:, :2])
            at += 8 * length
        whole = [np.isfinite(ring).all() and len(np.unique(ring, axis=0)) >= 3 for ring in rings]
        if not (whole and whole[0]):
            return []
        return [
            shapely.Polygon(rings[0], [r for r, ok in zip(rings[1:], whole[1:], strict=True) if ok])
        ]

    try:
        parts = polygons()
    except (ValueError, IndexError, struct.error, RecursionError):
        return None
    return shapely.MultiPolygon(parts) if parts else None
