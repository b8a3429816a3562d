"""The exact movement at given places."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import FloatArray, GeometryArray
from ...damage.conflicts import crown_conflicts, data_edges
from ...flags import Flags
from ...messages import InputError
from ...progress import Progress
from ...readers.layer import Layer
from ...readers.shapes import finite
from ...sources.ground import Foundations, Ground, Places

_BATCH = 2000


def points_of(layer: Layer) -> GeometryArray:
    """A plain point for each feature, or None where it has no position."""
    geometry = layer.geometry.copy()
    geometry[~finite(geometry)] = None
    if (several := shapely.get_num_coordinates(geometry) > 1).any():
        raise InputError(
            f"{layer.where(several.argmax())}: is not a single point. Give a layer of points; "
            "Extract Vertices makes one from lines."
        )
    return shapely.force_2d(shapely.get_geometry(geometry, 0))


def movement_at(
    ground: Ground, points: GeometryArray, depth_m: FloatArray, progress: Progress
) -> tuple[FloatArray, Flags]:
    """Rows of settlement, movement east and movement north, in mm; and why any are NaN."""
    flags, moved_mm = Flags(len(points)), np.zeros((3, len(points)))
    near = np.flatnonzero(ground.reaches(points))
    x_m, y_m = shapely.get_coordinates(points[near]).T
    batches = [slice(first, first + _BATCH) for first in range(0, len(near), _BATCH)]
    moved = progress.map(
        lambda b: ground.movement(Places.apart(x_m[b], y_m[b], depth_m[near[b]])), batches
    )
    for batch, movement in zip(batches, moved, strict=True):
        moved_mm[:, near[batch]] = [movement.settlement_mm, *movement.horizontal_mm]
    in_bore, below_crown = crown_conflicts(
        ground, points[near], Foundations.at_depth(depth_m[near])
    )
    flags.add("no_geometry", shapely.is_missing(points))
    flags.add("data_gap", np.isnan(moved_mm[0]))
    flags.add("in_bore", near[in_bore])
    flags.add("below_crown", near[below_crown])
    flags.add("beyond_raster", data_edges(ground, points)[1])
    moved_mm[:, flags["no_geometry"] | flags["in_bore"] | flags["data_gap"]] = np.nan
    return moved_mm, flags
