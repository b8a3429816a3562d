"""A quantity tabulated by distance along a few bearings, made into a surface with no steps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray


@dataclass(frozen=True)
class Rose:
    """Straight between the rows of each bearing, and held beyond the last."""

    distance_m: FloatArray  # rising from 0, where every bearing has the same value
    bearing_deg: FloatArray  # rising, clockwise from grid north
    values: FloatArray  # a row for each distance, a column for each bearing

    @classmethod
    def through(
        cls, bearing_deg: FloatArray, profiles: list[tuple[FloatArray, FloatArray]]
    ) -> Rose:
        """From each bearing's distances and values. The centre takes the mean of their first."""
        centre = np.mean([values[0] for _, values in profiles])
        distance_m = np.unique(np.concatenate([[0.0], *(at_m for at_m, _ in profiles)]))
        columns = [
            np.interp(distance_m, np.r_[0, at_m[at_m > 0]], np.r_[centre, values[at_m > 0]])
            for at_m, values in profiles
        ]
        order = np.argsort(bearing_deg)
        return cls(distance_m, bearing_deg[order], np.column_stack(columns)[:, order])

    def at_offset(self, east_m: FloatArray, north_m: FloatArray) -> FloatArray:
        distance_m = np.sqrt(east_m**2 + north_m**2)
        if len(self.bearing_deg) == 1:
            return np.interp(distance_m, self.distance_m, self.values[:, 0])
        return self.at(distance_m, np.degrees(np.arctan2(east_m, north_m)))

    def at(self, distance_m: FloatArray, bearing_deg: FloatArray) -> FloatArray:
        """Round the compass by Fritsch and Butland's monotone cubic: smooth, periodic, exact on
        each bearing, and never beyond the two neighbours."""
        count = len(self.bearing_deg)
        knots_deg = np.r_[self.bearing_deg, self.bearing_deg[0] + 360]
        turned_deg = knots_deg[0] + (bearing_deg - knots_deg[0]) % 360
        sector = (np.searchsorted(knots_deg, turned_deg, "right") - 1).clip(0, count - 1)
        span_deg = np.diff(knots_deg)[np.arange(-1, count + 1) % count]
        t = (turned_deg - knots_deg[sector]) / span_deg[sector + 1]

        rows = np.interp(distance_m, self.distance_m, np.arange(len(self.distance_m)))
        row = rows.astype(int)
        share, cell = rows - row, row * (count + 3) + sector
        wrapped = self.values[:, np.arange(-1, count + 2) % count]
        value, rise = wrapped.ravel(), np.diff(wrapped, axis=0, append=wrapped[-1:]).ravel()
        before, start, end, after = (value[cell + n] + share * rise[cell + n] for n in range(4))

        change = end - start
        leaving = _harmonic_mean(
            change, (start - before) * (span_deg[1:-1] / span_deg[:-2])[sector]
        )
        arriving = _harmonic_mean(change, (after - end) * (span_deg[1:-1] / span_deg[2:])[sector])
        return start + t * (
            change + (1 - t) * ((leaving - change) * (1 - t) - (arriving - change) * t)
        )


def _harmonic_mean(a: FloatArray, b: FloatArray) -> FloatArray:
    """Zero where they differ in sign, which keeps the curve from overshooting."""
    product = a * b
    return np.divide(2 * product, a + b, out=np.zeros_like(product), where=product > 0)


def faded(
    distance_m: FloatArray, values: FloatArray, extent_m: float
) -> tuple[FloatArray, FloatArray]:
    """A profile carried on from its last row, down a smooth step, to zero at the extent."""
    if extent_m <= distance_m[-1]:
        return distance_m, values
    t = np.linspace(0, 1, 33)[1:]
    fade_m = distance_m[-1] + t * (extent_m - distance_m[-1])
    return np.r_[distance_m, fade_m], np.r_[values, values[-1] * (1 - t**2 * (3 - 2 * t))]
