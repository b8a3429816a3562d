"""The nearest stretch of tunnel to each of some shapes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import FloatArray, GeometryArray, PlanArray
from .ground import Ground
from .tunnel import Tunnel


@dataclass(frozen=True)
class NearestAxis:
    distance_m: FloatArray  # in plan
    direction: PlanArray  # of the drive
    depth_m: FloatArray


def nearest_axis(ground: Ground, shapes: GeometryArray) -> NearestAxis | None:
    """None if there is no tunnel. The direction and depth are those nearest a shape's centre."""
    tunnels = [tunnel for tunnel in ground.of(Tunnel) if len(tunnel.axis.drive)]
    if not tunnels or not len(shapes):
        return None
    centres, every = shapely.centroid(shapes), np.arange(len(shapes))
    centre_m, distance_m, direction, depth_m = [], [], [], []
    for tunnel in tunnels:
        pieces, index = tunnel.pieces
        (_, piece), apart_m = index.query_nearest(centres, return_distance=True, all_matches=False)
        span_m = np.diff(pieces.x_m[piece] + 1j * pieces.y_m[piece])[:, 0]
        centre_m.append(apart_m)
        distance_m.append(index.query_nearest(shapes, return_distance=True, all_matches=False)[1])
        direction.append(span_m / np.abs(span_m))
        depth_m.append(pieces.depth_m[piece].mean(axis=1))
    best = np.argmin(centre_m, axis=0)
    return NearestAxis(
        np.min(distance_m, axis=0), np.array(direction)[best, every], np.array(depth_m)[best, every]
    )
