"""The phase that each building goes on to, with the special cases of Dublin's MetroLink."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, TextArray
from ..sources.ground import Ground
from ..sources.nearest import bored, nearest_axis
from ..sources.shaft import excavations
from .buildings import Buildings

SCREENING_MM = 10.0
SCREENING_SLOPE_PCT = 100 / 500
SPECIAL_MM = 1.0
DEEP_M = 4.0
DEEP_SHARE = 0.2  # of the depth to the axis

SPECIAL_CASES = {
    "A": "Shallow foundations close to a shaft or box",
    "B": "Foundations deeper than 4 m, or than 20% of the depth to the tunnel's axis",
    "C": "Protected",
    "D": "Sensitive",
}


def special_cases(ground: Ground, buildings: Buildings, reached: BoolArray) -> TextArray:
    """The letters of each building's cases, as "A,C"."""
    depth_m = buildings.found.depth_m
    deep = depth_m > DEEP_M
    # Only a foundation this deep can be over the share of any axis's depth.
    least_m = DEEP_SHARE * min((t.axis.depth_m.min() for t in bored(ground)), default=np.inf)
    if len(doubtful := np.flatnonzero(reached & ~deep & (depth_m > least_m))):
        axis_m = nearest_axis(ground, buildings.outline[doubtful]).depth_m
        deep[doubtful] = depth_m[doubtful] > DEEP_SHARE * axis_m + 1e-9
    close = _close_to_excavation(ground, buildings) & ~(depth_m > DEEP_M)
    cases = np.array([close, deep, buildings.protected, buildings.sensitive])
    spelt = [
        ",".join(c for bit, c in enumerate(SPECIAL_CASES) if code >> bit & 1) for code in range(16)
    ]
    return np.array(spelt, dtype=object)[(1 << np.arange(4)) @ cases]


def _close_to_excavation(ground: Ground, buildings: Buildings) -> BoolArray:
    """Within the depth of soil dug above rock, or half the whole depth if that is more."""
    close = np.zeros(len(buildings), dtype=bool)
    if dug := excavations(ground):
        within_m = [max(np.fmin(d.rock_depth_m, d.depth_m), d.depth_m / 2) for d in dug]
        walls = np.array([excavation.wall.outline for excavation in dug], dtype=object)
        close[shapely.STRtree(buildings.outline).query(walls, "dwithin", within_m)[1]] = True
    return close


def uphill(ground: Ground, buildings: Buildings, settlement_mm: FloatArray) -> BoolArray:
    """Moving foundations above the ground over the tunnel, whose trough the contours understate."""
    level_m, above = buildings.found.level_m, np.zeros(len(buildings), dtype=bool)
    some = np.flatnonzero(np.isfinite(level_m) & (settlement_mm >= SPECIAL_MM))
    if len(some) and bored(ground):
        above[some] = level_m[some] > nearest_axis(ground, buildings.outline[some]).ground_m + 0.5
    return above


def contour_reached_mm(surface_mm: FloatArray, interval_mm: float) -> FloatArray:
    """The highest contour that each settlement reaches: 0, 1, or a multiple of the interval."""
    multiple_mm = np.floor(surface_mm / interval_mm + 1e-9).clip(0) * interval_mm
    return np.maximum(multiple_mm.round(9), SPECIAL_MM * (surface_mm >= SPECIAL_MM))


def next_phase(
    surface_mm: FloatArray, slope_pct: FloatArray, special: BoolArray, fails: BoolArray
) -> FloatArray:
    """1, 2 or 3. `fails` marks a clash, or a category above the acceptable one."""
    second = (surface_mm >= SCREENING_MM) | (slope_pct > SCREENING_SLOPE_PCT)
    second |= special & (surface_mm >= SPECIAL_MM)
    phase = np.where(np.isnan(surface_mm), np.nan, 1 + second)
    return np.where(fails | (special & second), 3, phase)
