"""Fewer vertices in contours, without letting them cross."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import GeometryArray, IntArray


def thinned(lines: GeometryArray, tolerance: float) -> GeometryArray:
    """Douglas and Peucker's method. Lines that it would tangle are thinned less, or left whole.

    Asking GEOS to preserve the topology of all the lines together takes many times as long.
    """
    result, closed = lines.copy(), shapely.is_closed(lines)
    tolerances = np.full(len(lines), tolerance)
    pending: IntArray = np.arange(len(lines))
    while len(pending):
        simpler = shapely.simplify(lines[pending], tolerances[pending], preserve_topology=False)
        collapsed = closed[pending] & (shapely.get_num_points(simpler) < 4)
        result[pending] = np.where(collapsed | (tolerances[pending] == 0), lines[pending], simpler)
        pending = _tangled(result)
        pending = pending[tolerances[pending] > 0]
        tolerances[pending] /= 8
        tolerances[tolerances < tolerance / 10] = 0
    return result


def _tangled(lines: GeometryArray) -> IntArray:
    """The lines that touch another, or themselves."""
    if shapely.is_simple(shapely.multilinestrings(lines)):
        return np.zeros(0, dtype=int)
    points, line = shapely.get_coordinates(lines, return_index=True)
    real = np.diff(line) == 0
    segments = shapely.linestrings(np.stack([points[:-1][real], points[1:][real]], axis=1))
    line = line[1:][real]
    one, other = shapely.STRtree(segments).query(segments)
    one, other = one[line[one] < line[other]], other[line[one] < line[other]]
    meet = shapely.intersects(segments[one], segments[other])
    knotted = np.flatnonzero(~shapely.is_simple(lines))
    return np.unique(np.r_[line[one[meet]], line[other[meet]], knotted])
