"""A rectangle of the site, at a round scale, in a frame on the paper."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, GeometryArray

Box = tuple[float, float, float, float]  # left, bottom, right, top

_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8)
_LARGEST_SCALE = 100
_MARGIN_MM = 6


def round_up(least: float, steps: Sequence[float] = (1, 2, 5)) -> float:
    """The first of these steps, times a power of ten, that is at least so much."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (*steps, 10) if step * power >= least * (1 - 1e-9))


@dataclass(frozen=True)
class View:
    frame_mm: Box
    centre_m: tuple[float, float]
    scale: float  # 1 to this

    @classmethod
    def fitting(cls, frame_mm: Box, bounds_m: Box) -> View:
        left, bottom, right, top = frame_mm
        west, south, east, north = bounds_m
        least = 1000 * max(
            (east - west) / (right - left - 2 * _MARGIN_MM),
            (north - south) / (top - bottom - 2 * _MARGIN_MM),
        )
        scale = round_up(max(least, _LARGEST_SCALE), _SCALES)
        return cls(frame_mm, ((west + east) / 2, (south + north) / 2), scale)

    @property
    def m_per_mm(self) -> float:
        return self.scale / 1000

    @property
    def size_mm(self) -> FloatArray:
        return np.subtract(self.frame_mm[2:], self.frame_mm[:2])

    @property
    def bounds_m(self) -> Box:
        (x_m, y_m), (across_m, up_m) = self.centre_m, self.size_mm * self.m_per_mm / 2
        return x_m - across_m, y_m - up_m, x_m + across_m, y_m + up_m

    def on_paper(self, xy_m: FloatArray) -> FloatArray:
        """Millimetres from the paper's bottom left corner."""
        return (xy_m - self.bounds_m[:2]) / self.m_per_mm + self.frame_mm[:2]

    def holds(self, xy_mm: FloatArray, margin_mm: float = 0) -> BoolArray:
        low, high = np.add(self.frame_mm[:2], margin_mm), np.subtract(self.frame_mm[2:], margin_mm)
        return np.all((xy_mm >= low) & (xy_mm <= high), axis=-1)

    def meets(self, shapes: GeometryArray) -> BoolArray:
        west, south, east, north = self.bounds_m
        left, bottom, right, top = shapely.bounds(shapes).reshape(-1, 4).T
        return (right >= west) & (left <= east) & (top >= south) & (bottom <= north)
