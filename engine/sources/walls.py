"""How far a point is from an excavation's wall, and in which direction the wall lies."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from ..arrays import FloatArray

_PAIRS = 1 << 16  # of points and sides, worked on at a time


@dataclass(frozen=True, eq=False)
class RoundWall:
    x_m: float
    y_m: float
    radius_m: float

    @cached_property
    def outline(self) -> shapely.Geometry:
        return shapely.Point(self.x_m, self.y_m).buffer(self.radius_m, quad_segs=64)

    def approach(self, x_m: FloatArray, y_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Distance to the wall, and the unit vector towards it. Both are zero inside."""
        inward_m = np.array([self.x_m - x_m, self.y_m - y_m])
        radius_m = np.sqrt((inward_m**2).sum(axis=0))
        outside = radius_m > self.radius_m - 1e-6
        return (radius_m - self.radius_m).clip(0), outside * inward_m / radius_m.clip(1e-9)


@dataclass(frozen=True, eq=False)
class BoxWall:
    outline: shapely.Geometry

    @cached_property
    def _sides(self) -> tuple[FloatArray, FloatArray]:
        """Each side's start and its vector, as complex numbers, with the excavation on the left."""
        starts, vectors = [], []
        for part in shapely.get_parts(shapely.simplify(self.outline, 0)):
            for ring in shapely.get_rings(orient(part)):
                corners = shapely.get_coordinates(ring) @ [1, 1j]
                real = np.diff(corners) != 0
                starts.append(corners[:-1][real])
                vectors.append(np.diff(corners)[real])
        return np.concatenate(starts), np.concatenate(vectors)

    def approach(self, x_m: FloatArray, y_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Distance to the nearest point of the wall, and the unit vector to it. Zero inside."""
        start, side = self._sides
        distance_m, towards = np.empty(len(x_m)), np.empty(len(x_m), dtype=complex)
        step = max(1, _PAIRS // len(side))
        for first in range(0, len(x_m), step):
            some = slice(first, first + step)
            offset = (x_m[some] + 1j * y_m[some])[:, None] - start
            local = offset * (1 / side)  # along the side, and to its left, in side lengths
            gap = local.real.clip(0, 1) * side - offset
            nearest = (gap.real**2 + gap.imag**2).argmin(axis=1)
            gap = gap[np.arange(len(gap)), nearest]
            level_with = (offset.imag >= 0) != (offset.imag >= side.imag)
            crossings = level_with & ((local.imag > 0) == (side.imag > 0))
            outside = crossings.sum(axis=1) % 2 == 0
            on_wall = np.abs(gap) < 1e-6
            distance_m[some] = np.abs(gap) * outside
            gap = np.where(on_wall, 1j * side[nearest], gap)
            towards[some] = gap / np.abs(gap) * (outside | on_wall)
        return distance_m, np.array([towards.real, towards.imag])


Wall = RoundWall | BoxWall
