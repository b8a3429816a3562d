"""Where the ground along each line turns from hogging to sagging, and back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from .profiles import Profiles

FLAT_MM_M2 = 1e-4  # a curvature under this, a radius of 10,000 km, is neither hogging nor sagging


@dataclass(frozen=True)
class Inflections:
    line: IntArray
    position: FloatArray  # in steps along it
    starts_hogging: BoolArray  # of each line; a flat one sags
    first: IntArray  # each line's first sample

    @classmethod
    def along(cls, profiles: Profiles) -> Inflections:
        line, position, curvature, bend = _with_dips(*_curvatures(profiles))
        bent = np.flatnonzero(np.abs(curvature) > FLAT_MM_M2)
        hogs, on = curvature[bent] > 0, line[bent]
        turn = np.flatnonzero((hogs[1:] != hogs[:-1]) & (on[1:] == on[:-1]))
        before, after = bent[turn], bent[turn + 1]

        # The root of the parabola through the two, and again with the bend that it has there.
        apart, start = position[after] - position[before], curvature[before]
        share = np.full(len(start), 0.5)
        for _ in range(2):
            square = (bend[before] * (2 - share) + bend[after] * (1 + share)) * apart**2 / 6
            linear = curvature[after] - start - square
            share = 2 * start / (np.sign(start) * np.sqrt(linear**2 - 4 * square * start) - linear)
        # A straight stretch between opposite bends is shared equally.
        at = position[before] + np.where(apart > 2, 0.5, share) * apart

        starts_hogging = np.zeros(len(profiles.lines), dtype=bool)
        starts_hogging[on[::-1]] = hogs[::-1]
        return cls(line[before], at, starts_hogging, profiles.first)

    def hogging_at(self, line: IntArray, position: FloatArray) -> BoolArray:
        keys, start = self.first[self.line] + self.position, self.first[line]
        turns = np.searchsorted(keys, start + position) - np.searchsorted(keys, start)
        return self.starts_hogging[line] ^ (turns % 2 == 1)


def _with_dips(
    line: IntArray, position: FloatArray, curvature: FloatArray, bend: FloatArray
) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
    """Add the middle of any zone so short that it lies between samples, as between twin bores."""
    k = np.flatnonzero(np.abs(curvature[:-1]) < np.abs(bend[:-1]))
    k = k[(line[k] == line[k + 1]) & (bend[k] * bend[k + 1] > 0)]
    apart, mean_bend = position[k + 1] - position[k], (bend[k] + bend[k + 1]) / 2
    square = mean_bend * apart**2 / 2
    share = 0.5 - (curvature[k + 1] - curvature[k]) / (2 * square)
    dip = curvature[k] - square * share**2
    real = (share > 0) & (share < 1) & (dip * mean_bend < 0)
    k, added = k[real] + 1, (line[k], position[k] + share * apart, dip, mean_bend)
    line, position, curvature, bend = (
        np.insert(column, k, more[real])
        for column, more in zip((line, position, curvature, bend), added, strict=True)
    )
    return line, position, curvature, bend


def _curvatures(profiles: Profiles) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
    """At each line's ends and between its samples: line, position, curvature, second difference."""
    first, last, line = profiles.first, profiles.last, profiles.line
    curvature = np.diff(profiles.rise_mm, append=0) / profiles.step_m[line] ** 2
    change = np.diff(curvature, prepend=0)  # from the one before
    change[first], change[last] = change[first + 1], change[last - 1]
    bend = np.diff(change, append=0)
    bend[first] = bend[first + 1]
    bend[last] = bend[last - 1] = bend[last - 2]

    # Beside a kink, as in a table's curve, a parabola would find bends that are not there.
    jerk = np.abs(np.diff(bend, append=0))
    jerk[first], jerk[last] = jerk[first + 1], 0
    jerk[last - 1] = jerk[last - 2] = jerk[last - 3]
    jerk[1:] = np.maximum(jerk[1:], jerk[:-1])
    smooth = jerk < 0.5 * np.maximum(np.abs(bend), np.abs(change))
    bend *= smooth
    curvature -= bend / 24  # from its mean over the step to its value in the middle

    def at_end(near: IntArray, outwards: int) -> FloatArray:
        return curvature[near] + smooth[near] * outwards * change[near] / 2 + 3 * bend[near] / 8

    curvature[last] = at_end(last - 1, 1)
    position = np.arange(len(line)) - first[line] + 0.5
    position[last] -= 0.5
    return (
        np.insert(line, first, line[first]),
        np.insert(position, first, 0),
        np.insert(curvature, first, at_end(first, -1)),
        np.insert(bend, first, bend[first]),
    )
