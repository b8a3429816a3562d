"""The levels at which a map is contoured."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..messages import InputError

SCREENING_MM = 1.0
MAX_LEVELS = 2000  # multiples of the interval, on each side of zero
NUDGE = 1e-6


@dataclass(frozen=True, eq=False)
class Levels:
    """Every level that might be drawn, rising. Zero is never one: still ground has no contour.

    Band n lies between levels n − 1 and n. The band that holds zero is not drawn.
    """

    values: FloatArray
    major: BoolArray
    place: str  # of the keys that set them, for messages
    interval: float | None = None

    @classmethod
    def every(
        cls, interval: float, place: str, extras: Collection[float] = (SCREENING_MM,)
    ) -> Levels:
        """The interval's multiples and the extras, with both signs. Every fifth is major."""
        steps = np.arange(1, MAX_LEVELS + 2)
        multiples = (steps * interval).round(9)
        # Four steps of 2.5 make a round number, and five do not.
        per_major = 4 if f"{interval:e}".startswith("2.500000") else 5
        sizes = np.union1d(multiples, list(extras))
        values = np.r_[-sizes[::-1], sizes]
        return cls(values, np.isin(abs(values), multiples[steps % per_major == 0]), place, interval)

    @classmethod
    def listed(cls, values: Collection[float], majors: Collection[float], place: str) -> Levels:
        """These levels alone. The band beyond the last has no far limit, and is given NaN."""
        levels = np.setdiff1d(np.array(list(values), dtype=float), [0])
        return cls(levels, np.isin(levels, list(majors)), place)

    @cached_property
    def traced(self) -> FloatArray:
        """Just nearer zero, so that ground lying exactly at a level is inside its contour."""
        return self.values.astype(np.float32).astype(float) - NUDGE * np.sign(self.values)

    def band_of(self, values: FloatArray) -> IntArray:
        return np.searchsorted(self.traced, values)

    @cached_property
    def still_band(self) -> int:
        return int(np.searchsorted(self.values, 0))

    def limits(self, band: IntArray) -> tuple[FloatArray, FloatArray]:
        edges = np.r_[np.nan, self.values, np.nan]
        return edges[band], edges[band + 1]

    def between(self, low: float, high: float) -> range:
        """The numbers of the levels that values from `low` to `high` cross."""
        farthest = max(low, high, key=abs)
        if self.interval and abs(farthest) > MAX_LEVELS * self.interval:
            raise InputError(
                f"{self.place}: interval is {self.interval:g} and the values reach "
                f"{farthest:.6g}, which makes over {MAX_LEVELS:,} contour levels, the limit. "
                "Give a larger interval, or check the units of the inputs."
            )
        return range(*self.band_of(np.array([low, high])))
