"""Slant distances to the machine, which passes every point of every tunnel's axis."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ..arrays import FloatArray, GeometryArray, IntArray
from ..sources.drive import Axis
from ..sources.ground import Foundations
from ..sources.segments import cut_evenly, only
from ..sources.tunnel import height_above_axis_m

_SURFACE_PIECE_M = 1.0
_BUILDING_PIECE_M = 20.0  # to begin with: those that matter are then halved again and again
_DISTANCE_TOLERANCE = 1e-5
_SHORTEST_PIECE_M = 0.1


@dataclass(frozen=True, eq=False)
class MachinePath:
    axis: Axis  # of all the tunnels together

    @cached_property
    def _fine(self) -> tuple[FloatArray, FloatArray, Any]:
        """Short pieces in x, y and depth: their starts, their spans, and an index of them."""
        from scipy.spatial import KDTree  # slow to import, and most studies do without it

        pieces = self.axis.in_pieces(_SURFACE_PIECE_M)
        ends_m = np.stack([pieces.x_m, pieces.y_m, pieces.depth_m], axis=2)
        # Compact nodes make the search twice as slow, for points along a line.
        index = KDTree(ends_m.mean(axis=1), leafsize=32, compact_nodes=False)
        return ends_m[:, 0], ends_m[:, 1] - ends_m[:, 0], index

    @cached_property
    def _coarse(self) -> tuple[Axis, shapely.STRtree]:
        pieces = self.axis.in_pieces(_BUILDING_PIECE_M)
        return pieces, shapely.STRtree(pieces.lines)

    def reach(self, distance_m: float) -> GeometryArray:
        """Rectangles that take in all the ground within this plan distance."""
        bounds_m = shapely.bounds(self._coarse[1].geometries)
        return shapely.box(*(bounds_m + distance_m * np.array([-1, -1, 1, 1])).T)

    def from_surface_m(self, x_m: FloatArray, y_m: FloatArray) -> FloatArray:
        """The least slant distance from the ground, with a row for each y and a column for each x.

        The nearest stretch in plan need not be the nearest: a shallower one may lie just beyond.
        """
        start_m, span_m, index = self._fine
        places_m = np.stack(np.broadcast_arrays(x_m, y_m[:, None], 0.0), axis=2)
        piece = index.query(places_m)[1]
        offset_m, span_m = places_m - start_m[piece], span_m[piece]
        share = (offset_m * span_m).sum(axis=2) / np.maximum((span_m**2).sum(axis=2), 1e-12)
        return np.linalg.norm(offset_m - share.clip(0, 1)[..., None] * span_m, axis=2)

    def from_buildings_m(
        self, outline: GeometryArray, found: Foundations
    ) -> tuple[FloatArray, FloatArray]:
        """Each foundation's least slant distance, and the bore's radius there. NaN if unknown."""
        pieces, index = self._coarse
        least_m, radius_m = np.full((2, len(outline)), np.nan)
        building, piece = index.query_nearest(outline, all_matches=False)
        plan_m, _, highest_m = _apart_m(outline, found, building, only(pieces, piece))
        least_m[building] = np.hypot(plan_m, highest_m)
        radius_m[building] = pieces.diameter_m[piece] / 2

        building, near = self._within(outline, least_m)
        while len(building):
            plan_m, lowest_m, highest_m = _apart_m(outline, found, building, near)
            at_most_m = np.hypot(plan_m, highest_m)
            with np.errstate(invalid="ignore"):
                np.minimum.at(least_m, building, at_most_m)
            best = at_most_m == least_m[building]
            radius_m[building[best]] = near.diameter_m[best] / 2
            gain_m = least_m[building] - np.hypot(plan_m, lowest_m)
            unsettled = gain_m > _DISTANCE_TOLERANCE * (least_m[building] + 1)
            building, near = _halved(building[unsettled], only(near, unsettled))
        return least_m, radius_m

    def length_within_m(
        self, outline: GeometryArray, found: Foundations, distance_m: float
    ) -> FloatArray:
        """How much of the axis is within this slant distance of any part of each foundation."""
        total_m = np.zeros(len(outline))
        building, near = self._within(outline, np.full(len(outline), distance_m))
        while len(building):
            plan_m, lowest_m, highest_m = _apart_m(outline, found, building, near)
            length_m = near.length_m
            inside = np.hypot(plan_m + length_m, highest_m) <= distance_m
            partly = ~inside & (np.hypot(plan_m, lowest_m) <= distance_m)
            last = partly & (length_m <= _SHORTEST_PIECE_M)
            total_m += np.bincount(building, length_m * (inside | last), len(outline))
            building, near = _halved(building[partly & ~last], only(near, partly & ~last))
        return total_m

    def _within(self, outline: GeometryArray, distance_m: FloatArray) -> tuple[IntArray, Axis]:
        """Pairs of a building and a piece no farther from it in plan than its distance."""
        pieces, index = self._coarse
        known = np.flatnonzero(np.isfinite(distance_m))
        building, piece = index.query(outline[known], "dwithin", distance_m[known])
        return known[building], only(pieces, piece)


def _apart_m(
    outline: GeometryArray, found: Foundations, building: IntArray, near: Axis
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """For each pair, the plan distance, and the least and greatest height above the piece.

    A foundation deeper than the axis passes its level on the way down, so no height is negative.
    """
    heights_m = np.maximum(
        [
            height_above_axis_m(found, building, near.depth_m[:, end], near.level_m[:, end])
            for end in (0, 1)
        ],
        0,
    )
    return shapely.distance(outline[building], near.lines), heights_m.min(0), heights_m.max(0)


def _halved(building: IntArray, near: Axis) -> tuple[IntArray, Axis]:
    return np.repeat(building, 2), cut_evenly(near, np.full(len(building), 2.0))
