"""Movement round a shaft or a box: a curve of d/H, as a percentage of the depth H.

d is the distance to the nearest point of the wall, at which the horizontal movement points.
Inside the outline the wall's settlement is held, so that no false contours ring it.
"""

from __future__ import annotations

import numpy as np

from ..arrays import FloatArray
from .curves import Curve
from .ground import Ground
from .patches import Patch, PatchedSource
from .walls import Wall


class Excavation(Patch):
    def __init__(
        self,
        wall: Wall,
        depth_m: float,
        curves: tuple[Curve, ...],
        horizontal_ratio: float,
        rock_depth_m: float,
    ) -> None:
        self.wall = wall
        self.depth_m = depth_m
        self.curves = curves
        self.horizontal_ratio = horizontal_ratio
        self.rock_depth_m = rock_depth_m
        reach_m = depth_m * max(curve.reach for curve in curves)
        west, south, east, north = wall.outline.bounds
        self.bounds_m = (west - reach_m, south - reach_m, east + reach_m, north + reach_m)
        self.spacing_m = max(0.05, depth_m * min(curve.step for curve in curves))
        self.cell_m = depth_m * min(curve.reach for curve in curves) / 30

    def settlement_mm(self, x_m: FloatArray, y_m: FloatArray) -> FloatArray:
        return self._vertical_mm(self.wall.approach(x_m, y_m)[0])

    def movement(
        self, x_m: FloatArray, y_m: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        distance_m, towards = self.wall.approach(x_m, y_m)
        settlement_mm = self._vertical_mm(distance_m)
        step_m = 1e-4
        fall_mm_m = (settlement_mm - self._vertical_mm(distance_m + step_m)) / step_m
        return settlement_mm, self._horizontal_mm(distance_m) * towards, fall_mm_m * towards

    def _vertical_mm(self, distance_m: FloatArray) -> FloatArray:
        x = distance_m / self.depth_m
        return np.sum([curve.vertical_pct(x) for curve in self.curves], axis=0) * self._mm_per_pct

    def _horizontal_mm(self, distance_m: FloatArray) -> FloatArray:
        x = distance_m / self.depth_m
        parts_pct = [
            curve.horizontal_pct(x)
            if curve.horizontal_pct
            else self.horizontal_ratio * curve.vertical_pct(x)
            for curve in self.curves
        ]
        return np.sum(parts_pct, axis=0) * self._mm_per_pct

    @property
    def _mm_per_pct(self) -> float:
        return self.depth_m * 1000 / 100


class Shafts(PatchedSource[Excavation]):
    kind = "shaft"


def excavations(ground: Ground) -> list[Excavation]:
    return [patch for shafts in ground.of(Shafts) for patch in shafts.patches]
