"""The slice of ground that each reading stands for, and the stretches that none does."""

from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class Slices:
    top_m: FloatArray
    bottom_m: FloatArray

    def between(self, top_m: float, bottom_m: float) -> "Slices":
        """The part of each slice within these depths, which may be none of it."""
        top_m = min(top_m, bottom_m)
        return Slices(np.clip(self.top_m, top_m, bottom_m), np.clip(self.bottom_m, top_m, bottom_m))

    def only(self, chosen: BoolArray) -> "Slices":
        return Slices(self.top_m[chosen], self.bottom_m[chosen])

    @property
    def thickness_m(self) -> FloatArray:
        return self.bottom_m - self.top_m

    @property
    def total_m(self) -> float:
        return float(self.thickness_m.sum())

    def gaps(self) -> "Slices":
        """The stretches that no slice covers, from the surface to the last slice."""
        above = np.concatenate([[0.0], self.bottom_m[:-1]])
        return Slices(above, self.top_m).only(self.top_m - above > 1e-9)


def slices_of(depth_m: FloatArray) -> Slices:
    """Each reading holds halfway to its neighbours, but not across a break in the record.

    A break is a step of over twice the usual one; 0.2 m or less never is, and over 1 m always is.
    """
    step = np.diff(depth_m)
    usual = float(np.median(step)) if len(step) else 0.0
    longest = float(np.clip(2 * usual, 0.2, 1.0)) + 1e-9
    reach = np.where(step <= longest, step, min(usual, longest)) / 2
    start = 0.0 if depth_m[0] <= longest / 2 else depth_m[0]
    return Slices(
        np.concatenate([[start], depth_m[1:] - reach]),
        np.concatenate([depth_m[:-1] + reach, depth_m[-1:]]),
    )
