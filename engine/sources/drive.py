"""A tunnel's axis, and the line of point sources that stands for it."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, GeometryArray, IntArray, expand
from .segments import cut_evenly

# Three Gauss points to a panel of this many trough widths leave a ripple under 1e-6 of the peak.
PANEL_WIDTHS = 1.1
# A panel may span a bend or a change of grade this slight, in radians; a sharper one ends it.
GENTLE_BEND = 0.03


@dataclass(frozen=True)
class WidthRule:
    """i = constant + per_depth·z₀ + per_height·h, for axis depth z₀ and height h above the axis.

    O'Reilly and New (1982) for clay and sand; Mair, Taylor and Bracegirdle (1993).
    """

    constant_m: float
    per_depth: float
    per_height: float | None  # None where it is K

    def width_m(self, k: FloatArray, depth_m: FloatArray, height_m: FloatArray) -> FloatArray:
        per_height = k if self.per_height is None else self.per_height
        width_m = self.constant_m + self.per_depth * depth_m + per_height * height_m
        return np.maximum(width_m, 0.02)  # the rule for sand reaches zero 0.36 m above the axis

    def focus_m(self, depth_m: FloatArray) -> FloatArray:
        """How far below the axis the movement aims."""
        return depth_m * (self.per_depth / (self.per_height or 1.0))


WIDTH_RULES = {
    "k": WidthRule(0.0, 0.0, None),
    "oreilly-new-clay": WidthRule(1.1, 0.0, 0.43),
    "oreilly-new-sand": WidthRule(-0.1, 0.0, 0.28),
    "mair": WidthRule(0.0, 0.175, 0.325),
}


@dataclass(frozen=True)
class Axis:
    """Straight segments in driving order. Arrays of (n, 2) hold the value at each end."""

    x_m: FloatArray
    y_m: FloatArray
    chainage_m: FloatArray
    depth_m: FloatArray
    level_m: FloatArray  # NaN where no ground level is known
    diameter_m: FloatArray
    volume_loss_pct: FloatArray
    k: FloatArray
    drive: IntArray  # which continuous line, one bore, the segment belongs to

    @property
    def length_m(self) -> FloatArray:
        return np.hypot(np.diff(self.x_m)[:, 0], np.diff(self.y_m)[:, 0])

    @property
    def begins(self) -> BoolArray:
        """Whether each segment starts afresh instead of carrying on from the one before."""
        jump_m = np.hypot(self.x_m[1:, 0] - self.x_m[:-1, 1], self.y_m[1:, 0] - self.y_m[:-1, 1])
        return np.r_[True, (jump_m > 1e-6) | (np.diff(self.drive) != 0)][: len(self.drive)]

    @property
    def lines(self) -> GeometryArray:
        return shapely.linestrings(np.stack([self.x_m, self.y_m], axis=2))

    def in_pieces(self, longest_m: float) -> Axis:
        """The same axis, with each segment cut into equal pieces no longer than this."""
        return cut_evenly(self, self.length_m / longest_m)

    def joined(self, changes: BoolArray) -> tuple[GeometryArray, IntArray, IntArray]:
        """Lines with the level as Z, cut where something changes; and their end segments."""
        begins = self.begins | changes
        first = np.flatnonzero(begins)
        xyz_m = np.stack([self.x_m, self.y_m, self.level_m], axis=2)
        vertices_m = np.insert(xyz_m[:, 1], first, xyz_m[first, 0], axis=0)
        line = np.insert(np.cumsum(begins) - 1, first, np.arange(len(first)))
        last = np.r_[first[1:], len(begins)] - 1
        return shapely.linestrings(vertices_m, indices=line), first, last


@dataclass(frozen=True)
class PointSources:
    """Gauss points along an axis, each standing for a short length of tunnel."""

    x_m: FloatArray
    y_m: FloatArray
    east: FloatArray  # the direction of the drive
    north: FloatArray
    behind_m: FloatArray  # the length that it stands for, on each side of it
    ahead_m: FloatArray
    drive: IntArray
    along_m: FloatArray  # from the first segment's start, through every drive in turn
    depth_m: FloatArray
    level_m: FloatArray
    radius_m: FloatArray
    volume_loss_pct: FloatArray
    k: FloatArray

    @property
    def volume_m3(self) -> FloatArray:
        """V ds, with V = volume loss × πD²/4."""
        area_m2 = np.pi * self.radius_m**2
        return self.volume_loss_pct / 100 * area_m2 * (self.behind_m + self.ahead_m)


def join(parts: list[Axis]) -> Axis:
    return Axis(
        *(np.concatenate([getattr(p, column.name) for p in parts]) for column in fields(Axis))
    )


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_FINE_NODES, _FINE_WEIGHTS = np.polynomial.legendre.leggauss(12)
# The best parabola through a panel, read at its Gauss points. Rough terrain and slight bends are
# then averaged, and the answer does not depend on where the points happen to fall.
_TO_NODES = (
    np.vander(_FINE_NODES, 3) @ np.linalg.inv(np.vander(_NODES, 3)) * _FINE_WEIGHTS[:, None]
) / _WEIGHTS


def point_sources(axis: Axis, rule: WidthRule, refinement: int = 1) -> PointSources:
    """Three Gauss points to each panel of about one surface trough width over `refinement`."""
    length_m = axis.length_m
    if not len(length_m):
        nothing: Any = np.zeros(0)
        return PointSources(*[nothing] * len(fields(PointSources)))
    along_m = np.r_[0, np.cumsum(length_m)]
    depth_m = np.fmax(axis.depth_m, axis.diameter_m[:, None] / 2)
    width_m = rule.width_m(axis.k[:, None], depth_m, depth_m).min(axis=1)
    in_panels = np.r_[0, np.cumsum(length_m * refinement / (PANEL_WIDTHS * width_m))]

    corners = in_panels[np.r_[np.flatnonzero(_corners(axis)), len(length_m)]]
    counts = np.ceil(np.diff(corners) - 1e-9).astype(int).clip(1)
    stretch, place = expand(counts)
    size = (np.diff(corners) / counts)[stretch]
    start_m, end_m = (
        np.interp(corners[stretch] + (place + side) * size, in_panels, along_m) for side in (0, 1)
    )
    middle_m, half_m = (start_m + end_m)[:, None] / 2, (end_m - start_m)[:, None] / 2

    def segment_at(distance_m: FloatArray) -> IntArray:
        return (np.searchsorted(along_m, distance_m) - 1).clip(0, len(length_m) - 1)

    fine_m = middle_m + half_m * _FINE_NODES
    fine = segment_at(fine_m)
    share = (fine_m - along_m[fine]) / length_m[fine]

    def at_nodes(ends: FloatArray) -> FloatArray:
        values = ends[fine, 0] + share * (ends[fine, 1] - ends[fine, 0])
        low, high = values.min(axis=1, keepdims=True), values.max(axis=1, keepdims=True)
        return np.minimum(low + ((values - low) @ _TO_NODES).clip(0), high).ravel()

    segment = segment_at(middle_m + half_m * _NODES).ravel()
    shares_end = np.cumsum(_WEIGHTS) - 1
    return PointSources(
        x_m=at_nodes(axis.x_m),
        y_m=at_nodes(axis.y_m),
        east=(np.diff(axis.x_m)[:, 0] / length_m)[segment],
        north=(np.diff(axis.y_m)[:, 0] / length_m)[segment],
        behind_m=(half_m * (_NODES - shares_end + _WEIGHTS)).ravel(),
        ahead_m=(half_m * (shares_end - _NODES)).ravel(),
        drive=axis.drive[segment],
        along_m=(middle_m + half_m * _NODES).ravel(),
        depth_m=at_nodes(axis.depth_m),
        level_m=at_nodes(axis.level_m),
        radius_m=axis.diameter_m[segment] / 2,
        volume_loss_pct=axis.volume_loss_pct[segment],
        k=axis.k[segment],
    )


def _corners(axis: Axis) -> BoolArray:
    """Segments at whose start something changes too sharply for a panel to span it."""
    length_m = axis.length_m
    heading = np.arctan2(np.diff(axis.y_m)[:, 0], np.diff(axis.x_m)[:, 0])
    turn = np.abs((np.diff(heading) + np.pi) % (2 * np.pi) - np.pi)
    # Whichever of depth and level was designed is smooth; the other carries the terrain.
    grade_change = np.fmin(
        *(np.abs(np.diff(np.diff(z)[:, 0] / length_m)) for z in (axis.depth_m, axis.level_m))
    )
    sharp = (turn > GENTLE_BEND) | (grade_change > GENTLE_BEND)
    sharp |= np.abs(axis.depth_m[1:, 0] - axis.depth_m[:-1, 1]) > 1e-6
    for values in (axis.diameter_m, axis.volume_loss_pct, axis.k):
        sharp |= np.diff(values) != 0
    return axis.begins | np.r_[True, sharp]
