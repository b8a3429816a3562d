"""Coordinates are converted as the project converts them, so that results line up with the map."""

from __future__ import annotations

import struct
from itertools import pairwise
from typing import TYPE_CHECKING

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
)

from ...engine.messages import InputError

if TYPE_CHECKING:
    from ...engine.arrays import FloatArray
    from ...engine.site import Move

_LINE_HEADER = struct.Struct("<BII")  # of WKB: little-endian, a LineString, its length


class ProjectReprojection:
    """An engine.site.Reprojection. It keeps copies, so it outlives any change to the project."""

    def __init__(
        self, context: QgsCoordinateTransformContext, map_crs: QgsCoordinateReferenceSystem | None
    ) -> None:
        self._context = QgsCoordinateTransformContext(context)
        self._map_crs = QgsCoordinateReferenceSystem(map_crs or QgsCoordinateReferenceSystem())

    def __call__(self, from_wkt: str, to_wkt: str) -> Move:
        start, end = map(QgsCoordinateReferenceSystem.fromWkt, (from_wkt, to_wkt))
        chosen, way = self._context.hasTransform, [start, end]
        # Each is drawn through its own transformation to the map's system, and they must meet.
        if not chosen(start, end) and any(chosen(crs, self._map_crs) for crs in way):
            way = [start, self._map_crs, end]
        steps = [QgsCoordinateTransform(a, b, self._context) for a, b in pairwise(way)]
        if not all(step.isValid() for step in steps):
            raise InputError(
                f"QGIS cannot convert {start.userFriendlyIdentifier()} to "
                f"{end.userFriendlyIdentifier()}. Correct the layer's coordinate system."
            )

        def move(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
            import numpy as np

            xy = np.stack([x, y], axis=-1).astype("<f8")
            for step in steps:
                known = np.isfinite(xy).all(axis=-1)
                xy[known], xy[~known] = _converted(xy[known], step), np.nan
            return xy[..., 0], xy[..., 1]

        return move


def _converted(xy: FloatArray, transform: QgsCoordinateTransform) -> FloatArray:
    """All at once, as one line. A point that cannot be converted becomes infinite."""
    import numpy as np

    if not len(xy):
        return xy
    line = QgsGeometry()
    line.fromWkb(_LINE_HEADER.pack(1, 2, len(xy)) + xy.tobytes())
    try:
        line.transform(QgsCoordinateTransform(transform))
    except QgsCsException:
        if len(xy) == 1:
            return np.full((1, 2), np.inf)
        return np.concatenate([_converted(half, transform) for half in np.array_split(xy, 2)])
    return np.frombuffer(bytes(line.asWkb()), "<f8", offset=_LINE_HEADER.size).reshape(-1, 2)
