"""Values between soundings, by inverse distance with Franke and Little's taper.

    value = Σ w v / Σ w,  w = ((R − d) / (R d))²  for the soundings at a distance d under R

It is exact at each sounding, never outside the range of those within R, and has no step where
one passes out of reach. With none within R it is NaN.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray

_SAME_PLACE_M = 1e-4


@dataclass(frozen=True, eq=False)
class Surface:
    places_m: FloatArray  # (soundings, 2)
    values: FloatArray  # (soundings, quantities)
    reach_m: float

    def at(self, x_m: FloatArray, y_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        """A row for each quantity; and the distance to the nearest sounding."""
        sums = np.zeros((1 + self.values.shape[1], len(x_m)))
        nearest_m = np.full(len(x_m), np.inf)
        for (east_m, north_m), values in zip(self.places_m, self.values, strict=True):
            distance_m = np.hypot(x_m - east_m, y_m - north_m)
            nearest_m = np.minimum(nearest_m, distance_m)
            near = distance_m < self.reach_m
            sums[:, near] += self._weighted(distance_m[near], values)
        return _mean(sums), nearest_m

    def on_grid(self, x_m: FloatArray, y_m: FloatArray) -> FloatArray:
        """For each quantity, an array with a row for each y and a column for each x."""
        sums = np.zeros((1 + self.values.shape[1], len(y_m), len(x_m)))
        for (east_m, north_m), values in zip(self.places_m, self.values, strict=True):
            rows, columns = (
                np.flatnonzero(np.abs(apart_m) < self.reach_m)
                for apart_m in (y_m - north_m, x_m - east_m)
            )
            if len(rows) and len(columns):
                distance_m = np.hypot(x_m[columns] - east_m, y_m[rows, None] - north_m)
                window = sums[:, rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
                window += self._weighted(distance_m, values)
        return _mean(sums)

    def _weighted(self, distance_m: FloatArray, values: FloatArray) -> FloatArray:
        """w, and then w v for each quantity. A NaN spreads only as far as the reach."""
        weight = (1 / distance_m.clip(_SAME_PLACE_M, self.reach_m) - 1 / self.reach_m) ** 2
        return np.where(weight > 0, np.multiply.outer(np.r_[1, values], weight), 0)


def _mean(sums: FloatArray) -> FloatArray:
    return sums[1:] / np.where(sums[0] > 0, sums[0], np.nan)
