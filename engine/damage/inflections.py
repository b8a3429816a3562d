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
        line, position, curvature, bend = _curvatures(profiles)
        bent = np.flatnonzero(np.abs(curvature) > FLAT_MM_M2)
        hogs, on = curvature[bent] > 0, line[bent]
        turn = np.flatnonzero((hogs[1:] != hogs[:-1]) & (on[1:] == on[:-1]))
        before, after = bent[turn], bent[turn + 1]

        # Between two samples, on a straight line and then on a parabola, unless at a kink.
        apart, change = position[after] - position[before], curvature[after] - curvature[before]
        share, curl = -curvature[before] / change, (bend[before] + bend[after]) / 2
        smooth = np.abs(curl) * apart < 0.5 * np.abs(change)
        share += smooth * curl * (apart**2 * share * (1 - share) / 2 + 1 / 24) / change
        # A straight stretch between opposite bends is shared equally.
        at = position[before] + np.where(apart > 2, 0.5, share) * apart

        starts_hogging = np.zeros(len(profiles.lines), dtype=bool)
        starts_hogging[on[::-1]] = hogs[::-1]
        at = at.clip(0, profiles.counts[line[before]] - 1)
        return cls(line[before], at, starts_hogging, profiles.first)

    def hogging_at(self, line: IntArray, position: FloatArray) -> BoolArray:
        keys, start = self.first[self.line] + self.position, self.first[line]
        turns = np.searchsorted(keys, start + position) - np.searchsorted(keys, start)
        return self.starts_hogging[line] ^ (turns % 2 == 1)


def _curvatures(profiles: Profiles) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
    """At each line's ends and between its samples: line, position, curvature, second difference."""
    first, last, line = profiles.first, profiles.last, profiles.line
    curvature = np.diff(profiles.rise_mm, append=0) / profiles.step_m[line] ** 2
    bend = np.diff(curvature, 2, prepend=0, append=0)
    bend[first] = bend[first + 1]
    bend[last] = bend[last - 1] = bend[last - 2]

    def at_end(near: IntArray, inner: IntArray) -> FloatArray:
        """Carried on for the last half step, unless there is a kink close by."""
        change = curvature[near] - curvature[inner]
        smooth = np.abs(bend[near]) < 0.5 * np.abs(change)
        return curvature[near] + smooth * (change / 2 + 3 * bend[near] / 8)

    curvature[last] = at_end(last - 1, last - 2)
    position = np.arange(len(line)) - first[line] + 0.5
    position[last] -= 0.5
    return (
        np.insert(line, first, line[first]),
        np.insert(position, first, 0),
        np.insert(curvature, first, at_end(first, first + 1)),
        np.insert(bend, first, bend[first]),
    )
