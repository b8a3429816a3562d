"""How much each reading settles for 1% of volume loss in a stretch of tunnel, for any K.

Settlement is proportional to volume loss and smooth in ln K. So the tunnel is worked out once at
each of a few values of K, by the same code as any run, and a spline gives the rest.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import shapely

from ...arrays import BoolArray, FloatArray, GeometryArray, IntArray
from ...progress import Progress
from ...sources.drive import WIDTH_RULES, Axis
from ...sources.ground import Ground, Places
from ...sources.segments import only
from ...sources.tunnel import REACH_WIDTHS, Tunnel

K_RANGE = (0.1, 1.5)
K_NODES = np.geomspace(*K_RANGE, 29)  # the spline is then within 0.01% of the peak
_BATCH = 2000


@dataclass(frozen=True)
class Response:
    rows: IntArray  # the readings that it can move, rising
    table_mm: FloatArray  # a row for each of those, and a column for each of K_NODES

    def at(self, k: float, count: int, derivative: int = 0) -> FloatArray:
        """For all `count` readings; or its derivative by ln K."""
        moved_mm = np.zeros(count)
        moved_mm[self.rows] = self.table_mm @ node_weights(k, derivative)
        return moved_mm

    def among(self, chosen: BoolArray) -> Response:
        """For the chosen readings alone, numbered afresh."""
        kept = chosen[self.rows]
        return Response((np.cumsum(chosen) - 1)[self.rows[kept]], self.table_mm[kept])


def node_weights(k: FloatArray | float, derivative: int = 0) -> FloatArray:
    return _spline()(np.log(k), derivative)


@cache
def _spline() -> Any:
    from scipy.interpolate import CubicSpline

    return CubicSpline(np.log(K_NODES), np.eye(len(K_NODES)))


def response_of(
    axis: Axis, points: GeometryArray, depth_m: FloatArray, progress: Progress
) -> Response:
    reach_m = REACH_WIDTHS * K_RANGE[1] * axis.depth_m.max(axis=1)
    segment, row = shapely.STRtree(points).query(axis.lines, "dwithin", reach_m)
    rows, axis = np.unique(row), only(axis, np.unique(segment))
    x_m, y_m = shapely.get_coordinates(points[rows]).T
    table_mm, ones = np.zeros((len(rows), len(K_NODES))), np.ones(len(axis.drive))
    for column, k in enumerate(K_NODES):
        trial = replace(axis, volume_loss_pct=ones, k=k * ones)
        ground = Ground((Tunnel("trial", trial, WIDTH_RULES["k"]),))
        for some in (slice(first, first + _BATCH) for first in range(0, len(rows), _BATCH)):
            progress.report(column / len(K_NODES))
            places = Places.apart(x_m[some], y_m[some], depth_m[rows[some]])
            table_mm[some, column] = ground.movement(places).settlement_mm
    return Response(rows, table_mm)


def together(responses: Sequence[Response]) -> Response:
    """Stretches that share one volume loss and one K."""
    rows = np.unique(np.concatenate([response.rows for response in responses]))
    table_mm = np.zeros((len(rows), len(K_NODES)))
    for response in responses:
        table_mm[np.searchsorted(rows, response.rows)] += response.table_mm
    return Response(rows, table_mm)
