"""The stretches of tunnel that are near to some shapes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, GeometryArray, IntArray, PlanArray
from .ground import Ground
from .tunnel import REACH_WIDTHS, Tunnel


@dataclass(frozen=True)
class NearestAxis:
    distance_m: FloatArray  # in plan
    direction: PlanArray  # of the drive
    depth_m: FloatArray
    radius_m: FloatArray
    width_m: FloatArray  # of the trough, at the surface
    ground_m: FloatArray  # its level over the axis, where known

    def __getitem__(self, which: IntArray | BoolArray) -> NearestAxis:
        return NearestAxis(*(column[which] for column in vars(self).values()))


def bored(ground: Ground) -> list[Tunnel]:
    """The tunnels, less any whose drive has yet to start."""
    return [tunnel for tunnel in ground.of(Tunnel) if len(tunnel.axis.drive)]


def within_reach(ground: Ground, shapes: GeometryArray, level_m: FloatArray) -> BoolArray:
    """Whether any source might move each shape. One high on a hillside is reached from farther."""
    reached = ground.reaches(shapes)
    high = np.flatnonzero(~reached & np.isfinite(level_m) & shapely.is_geometry(shapes))
    for tunnel in bored(ground) if len(high) else ():
        reach_m = REACH_WIDTHS * tunnel.widest_m(level_m[high])
        index = shapely.STRtree(tunnel.axis.lines)
        (shape, _), apart_m = index.query_nearest(
            shapes[high], return_distance=True, all_matches=False
        )
        reached[high[shape]] |= apart_m < reach_m[shape]
    return reached


def nearest_axis(ground: Ground, shapes: GeometryArray) -> NearestAxis:
    """There must be a tunnel. All but the distance are taken nearest to each shape's centre."""
    centres, apart_m, columns = shapely.centroid(shapes), [], []
    for tunnel in bored(ground):
        pieces, index = tunnel.pieces
        (_, piece), centre_m = index.query_nearest(centres, return_distance=True, all_matches=False)
        span_m = np.diff(pieces.x_m[piece] + 1j * pieces.y_m[piece])[:, 0]
        depth_m, radius_m = pieces.depth_m[piece].mean(axis=1), pieces.diameter_m[piece] / 2
        ground_m, depth_m = pieces.level_m[piece].mean(axis=1) + depth_m, np.fmax(depth_m, radius_m)
        width_m = tunnel.rule.width_m(pieces.k[piece], depth_m, depth_m)
        apart_m.append(centre_m)
        distance_m = index.query_nearest(shapes, return_distance=True, all_matches=False)[1]
        columns.append((distance_m, span_m / np.abs(span_m), depth_m, radius_m, width_m, ground_m))
    best, every = np.argmin(apart_m, axis=0), np.arange(len(shapes))
    distance_m, *others = map(np.array, zip(*columns, strict=True))
    return NearestAxis(distance_m.min(axis=0), *(column[best, every] for column in others))


def pieces_within(
    tunnel: Tunnel, shapes: GeometryArray, distance_m: FloatArray
) -> tuple[IntArray, IntArray, FloatArray]:
    """Pairs of a shape and a piece of tunnel within its distance, and how far apart they are."""
    _, index = tunnel.pieces
    around_m = shapely.bounds(shapes) + np.outer(distance_m, [-1, -1, 1, 1])
    shape, piece = index.query(shapely.box(*around_m.T))
    apart_m = shapely.distance(shapes[shape], index.geometries[piece])
    near = apart_m <= distance_m[shape]
    return shape[near], piece[near], apart_m[near]
