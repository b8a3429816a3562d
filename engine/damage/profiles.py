"""The ground's movement along lines, sampled evenly, and read between the samples."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import FloatArray, IntArray, PlanArray, expand, run_argmax
from ..sources.ground import LocalGround
from .lines import Lines

FEWEST_SAMPLES = 9
MOST_SAMPLES = 20_001


@dataclass(frozen=True)
class Profiles:
    """The samples of every line, end to end. A position is counted in steps from a line's start."""

    lines: Lines
    counts: IntArray
    line: IntArray  # of each sample
    at_m: PlanArray
    settlement_mm: FloatArray
    along_mm: FloatArray  # horizontal movement, in the line's direction
    gradient_mm_m: PlanArray
    trough_widths: FloatArray

    @classmethod
    def sample(cls, ground: LocalGround, lines: Lines, fewest: int = FEWEST_SAMPLES) -> Profiles:
        spacing_m = ground.spacing_m[lines.building]
        if ground.found.rough:
            spacing_m, fewest = 2.5 * spacing_m, 5
        steps = np.ceil(lines.length_m / spacing_m - 0.01)
        counts = (steps + 1).clip(fewest, MOST_SAMPLES).astype(int)
        line, place = expand(counts)
        at_m = lines.start_m[line] + place * ((lines.end_m - lines.start_m) / (counts - 1))[line]
        moved = ground.movement(at_m.real, at_m.imag, lines.building[line])
        direction, (east_mm, north_mm) = lines.direction[line], moved.horizontal_mm
        along_mm = east_mm * direction.real + north_mm * direction.imag
        gradient = moved.gradient_mm_m[0] + 1j * moved.gradient_mm_m[1]
        return cls(
            lines, counts, line, at_m, moved.settlement_mm, along_mm, gradient, moved.trough_widths
        )

    def __add__(self, more: Profiles) -> Profiles:
        """These lines, then those. Their buildings are no longer in order."""
        line = np.r_[self.line, more.line + len(self.lines)]
        samples = ("at_m", "settlement_mm", "along_mm", "gradient_mm_m", "trough_widths")
        joined = (np.concatenate([getattr(self, name), getattr(more, name)]) for name in samples)
        return Profiles(
            Lines.join([self.lines, more.lines]), np.r_[self.counts, more.counts], line, *joined
        )

    @cached_property
    def first(self) -> IntArray:
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def last(self) -> IntArray:
        return self.first + self.counts - 1

    @cached_property
    def step_m(self) -> FloatArray:
        return self.lines.length_m / (self.counts - 1)

    @cached_property
    def rise_mm(self) -> FloatArray:
        """The settlement's derivative along the line, for one step."""
        step_m = (self.lines.direction * self.step_m).conj()
        return (self.gradient_mm_m * step_m[self.line]).real

    def settlement_at(self, line: IntArray, position: FloatArray) -> FloatArray:
        """By Hermite's cubic, as the slope at each sample is known exactly."""
        k, t = self._between(line, position)
        start, change = self.settlement_mm[k], self.settlement_mm[k + 1] - self.settlement_mm[k]
        leaving, arriving = self.rise_mm[k] - change, self.rise_mm[k + 1] - change
        return start + t * (change + (1 - t) * (leaving * (1 - t) - arriving * t))

    def rise_at(self, line: IntArray, position: FloatArray) -> FloatArray:
        k, t = self._between(line, position)
        return self.rise_mm[k] * (1 - t) + self.rise_mm[k + 1] * t

    def along_at(self, line: IntArray, position: FloatArray) -> FloatArray:
        """By Lagrange's cubic through the four nearest samples."""
        step = np.minimum(position.astype(int).clip(1), self.counts[line] - 3)
        t, (a, b, c, d) = (
            position - step,
            (self.along_mm[self.first[line] + step + n] for n in range(-1, 3)),
        )
        outer = t * (t - 1) * (d * (t + 1) - a * (t - 2)) / 6
        return outer + (t + 1) * (t - 2) * (b * (t - 1) - c * t) / 2

    def peaks(self, values: FloatArray) -> tuple[FloatArray, IntArray]:
        """Each line's largest value, between samples where it is smooth, and the nearest sample."""
        best = run_argmax(values, self.line)
        centre = best.clip(self.first + 1, self.last - 1)
        beside = np.where(centre + 1 < self.last, centre + 1, centre - 1)
        bend, next_bend = (values[k - 1] - 2 * values[k] + values[k + 1] for k in (centre, beside))
        rise = (values[centre + 1] - values[centre - 1]) / 2
        # A parabola would overshoot a kink or a step.
        smooth = (np.abs(next_bend - bend) < -0.4 * bend) & (np.abs(rise) < -bend)
        top = values[centre] - rise**2 / (2 * np.where(smooth, bend, -1))
        return np.where(smooth, np.maximum(top, values[best]), values[best]), best

    def _between(self, line: IntArray, position: FloatArray) -> tuple[IntArray, FloatArray]:
        step = np.minimum(position.astype(int), self.counts[line] - 2)
        return self.first[line] + step, position - step
