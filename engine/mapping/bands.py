"""Filled bands: the faces that the contours and the rim of the data enclose.

Neighbouring bands are built from the same line, so they can neither overlap nor leave a sliver.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, GeometryArray, IntArray, expand
from ..progress import Progress
from ..raster_files import Transform
from .levels import Levels
from .tracing import Chains, side_number

# Polygons, a line on the outer edge of each, and whether the polygon is on that line's left.
Faces = tuple[GeometryArray, IntArray, BoolArray]


def placed(points: FloatArray, transform: Transform) -> FloatArray:
    """From (column, row) of cell centres to the raster's coordinates."""
    x0, x_column, x_row, y0, y_column, y_row = transform
    column, row = points[:, 0] + 0.5, points[:, 1] + 0.5
    return np.column_stack(
        [x0 + column * x_column + row * x_row, y0 + column * y_column + row * y_row]
    )


def chained(
    kind: Callable[..., GeometryArray], points: FloatArray, counts: IntArray
) -> GeometryArray:
    """Lines or rings, from points laid end to end."""
    if not len(counts):
        return np.empty(0, dtype=object)
    return kind(points, indices=np.repeat(np.arange(len(counts)), counts))


def fill_bands(
    lines: Chains, rim: FloatArray, levels: Levels, transform: Transform, progress: Progress
) -> tuple[GeometryArray, IntArray]:
    """Polygons, lowest first, and the number of each one's band."""
    rim_points, rim_band = _rim_by_band(rim, lines, levels)
    points = placed(np.r_[lines.points, rim_points], transform)
    counts = np.r_[lines.counts, np.full(len(rim_band), 2)]
    left = np.r_[lines.level + 1, rim_band]
    right = np.r_[lines.level, np.full(len(rim_band), levels.still_band)]
    if not len(counts):
        return np.empty(0, dtype=object), left
    if transform[1] * transform[5] < transform[2] * transform[4]:  # a mirror image, as is usual
        left, right = right, left
    faces, line, on_left = (
        _enclosed(points, counts) if len(rim_band) else _nested(points, counts, progress)
    )
    band = np.where(on_left, left[line], right[line])
    order = np.lexsort((line, band))
    order = order[band[order] != levels.still_band]
    return faces[order], band[order]


def _nested(points: FloatArray, counts: IntArray, progress: Progress) -> Faces:
    """Where every line is a ring, a face is a ring less those directly within it."""
    rings = chained(shapely.linearrings, points, counts)
    starts = shapely.STRtree(shapely.points(points[np.cumsum(counts) - counts]))
    every, parent = np.arange(len(rings)), np.full(len(rings), -1)
    discs = shapely.polygons(rings)
    for done, ring in enumerate(np.argsort(-shapely.area(discs))):  # so the tightest comes last
        parent[starts.query(discs[ring], predicate="contains")] = ring
        if done % 10 == 0:
            progress.report(done / len(rings))
    holes = np.flatnonzero(parent >= 0)
    face = np.r_[every, parent[holes]]
    order = np.argsort(face, kind="stable")
    faces = shapely.polygons(rings[np.r_[every, holes][order]], indices=face[order])
    return faces, every, shapely.is_ccw(rings)


def _enclosed(points: FloatArray, counts: IntArray) -> Faces:
    """The faces of any lines that meet only at their ends. Slower, and in one step."""
    faces, _, _, tangled = shapely.polygonize_full(chained(shapely.linestrings, points, counts))
    if not tangled.is_empty:
        raise RuntimeError("Contours cross each other, so the bands cannot be filled.")
    faces = shapely.get_parts(faces)
    shells = shapely.get_exterior_ring(faces)
    start, end = (shapely.get_coordinates(shapely.get_point(shells, n)) for n in (0, 1))
    segment = _segments_between(points, counts, start, end)
    line = np.searchsorted(np.cumsum(counts), segment, side="right")
    return faces, line, (points[segment] == start).all(axis=1) == shapely.is_ccw(shells)


def _segments_between(
    points: FloatArray, counts: IntArray, start: FloatArray, end: FloatArray
) -> IntArray:
    """The first point of the segment that joins each pair. Its middle tells a segment apart."""
    wanted = (start + end).view(complex).ravel()
    middles = (points[1:] + points[:-1]).view(complex).ravel()
    middles[np.cumsum(counts)[:-1] - 1] = np.inf  # from one line to the next is no segment
    known = np.unique(wanted)
    slot = np.searchsorted(known, middles).clip(0, len(known) - 1)
    found = np.flatnonzero(known[slot] == middles)
    segment = np.empty(len(known), dtype=int)
    segment[slot[found]] = found
    return segment[np.searchsorted(known, wanted)]


def _rim_by_band(rim: FloatArray, lines: Chains, levels: Levels) -> tuple[FloatArray, IntArray]:
    """The rim cut where contours end on it: two points for each segment, and the band beside it."""
    number = side_number(rim[:, :, :2].mean(axis=1))
    rim, number = rim[np.argsort(number)], np.sort(number)
    starts, ends = lines.points[lines.first], lines.points[lines.last]
    is_open = (starts != ends).any(axis=1)
    cuts = np.r_[starts[is_open], ends[is_open]]
    stops = np.r_[rim[:, 0, :2], cuts, rim[:, 1, :2]]
    every = np.arange(len(rim))
    side = np.r_[every, np.searchsorted(number, side_number(cuts)), every]
    stops = stops[np.lexsort((np.abs(stops - rim[side, 0, :2]).sum(axis=1), side))]

    side, place = expand(np.bincount(side, minlength=len(rim)) - 1)
    from_band, to_band = levels.band_of(rim[:, :, 2]).T
    band = from_band[side] + place * np.sign(to_band - from_band)[side]
    drawn = band != levels.still_band
    first = (np.arange(len(side)) + side)[drawn]
    return stops[np.column_stack([first, first + 1]).ravel()], band[drawn]
