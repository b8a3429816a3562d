"""The area of each class of a zone map in each settlement band."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import FloatArray, GeometryArray, IntArray
from ...progress import Progress
from ...readers.shapes import simple_parts
from .classes import ZoneMap

_SQUARE_M = 500.0  # worked a square at a time, so that a city's map can be cancelled


def areas_m2(
    zones: ZoneMap, bands: GeometryArray, band: IntArray, progress: Progress
) -> FloatArray:
    """A row for each number in `band`, and a column for each class. Overlaps go to the worst."""
    total_m2 = np.zeros((band.max(initial=-1) + 1, len(zones.classes)))
    if not len(bands):
        return total_m2
    west, south, east, north = shapely.total_bounds(bands)
    side_m = max(_SQUARE_M, np.sqrt((east - west) * (north - south)) / 300)
    x_m, y_m = np.meshgrid(np.arange(west, east, side_m), np.arange(south, north, side_m))
    squares = shapely.box(x_m, y_m, x_m + side_m, y_m + side_m).ravel()
    zone_index, band_index = shapely.STRtree(zones.polygons), shapely.STRtree(bands)
    squares = squares[np.unique(zone_index.query(squares)[0])]
    squares = squares[np.unique(shapely.STRtree(squares).query(bands, "intersects")[1])]
    for number, square in enumerate(squares):
        near, under = zone_index.query(square), band_index.query(square)
        pieces = [_within(polygon, square) for polygon in bands[under]]
        worse = shapely.Polygon()
        for rank in np.unique(zones.rank[near])[::-1]:
            progress.report(number / len(squares))
            land = _within(zones.polygons[near[zones.rank[near] == rank]], square)
            shared = shapely.intersection(pieces, shapely.difference(land, worse))
            np.add.at(total_m2[:, rank], band[under], shapely.area(shared))
            worse = shapely.union(worse, land)
    return total_m2


def _within(polygons: GeometryArray | shapely.Polygon, square: shapely.Polygon) -> shapely.Geometry:
    """Without the lines and points that are left where a polygon only touches the square."""
    parts, _ = simple_parts(np.atleast_1d(shapely.intersection(polygons, square)))
    return shapely.union_all([shapely.Polygon(), *parts[shapely.area(parts) > 0]])
