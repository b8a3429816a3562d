"""The worst that the tunnels can do to each building from within their limits of deviation.

All tunnels move together: up or down, and square to the one nearest the building. The strain has
several peaks across that rectangle, so a grid finer than the trough is searched, and then refined.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...arrays import BoolArray, FloatArray, IntArray, expand, run_argmax
from ...damage.assessment import Assessment
from ...damage.buildings import Buildings
from ...damage.categories import STRAIN_LIMITS_PCT
from ...damage.conflicts import headroom_m, reaches_crown
from ...progress import Progress
from ...sources.ground import Ground
from ...sources.nearest import NearestAxis, bored, nearest_axis
from ...sources.variation import Variation
from .trials import Trials, search, severity, strain_and_category, with_portals

_OUT_OF_REACH_WIDTHS = 4.5  # the trough is down to 4e-5 of its peak
_PAST_PEAKS_WIDTHS = 2.5  # from here out, strain only falls with distance
_GRID_WIDTHS = 0.5
_GRID_HEIGHT_RATIO = 1.5
_REFINED_FROM_PCT = 0.6 * STRAIN_LIMITS_PCT[0]
_RIVAL_SHARE = 0.8  # a second peak this high on the grid may prove the higher
_HALVINGS = 3
_SPIKE = 1.15
_CLOSER = 4


@dataclass(frozen=True)
class Limits:
    up_m: float
    down_m: float
    sideways_m: float


@dataclass(frozen=True)
class Deviation:
    """A row for each building: its worst position, NaN if none could be assessed."""

    category: FloatArray
    strain_pct: FloatArray
    up_m: FloatArray
    right_m: FloatArray  # looking up the nearest tunnel's chainage
    could_clash: BoolArray


def worst_deviation(
    ground: Ground, buildings: Buildings, assessed: Assessment, limits: Limits, progress: Progress
) -> Deviation:
    count, designed, ground = len(buildings), ground, with_portals(ground)
    worst, could_clash = np.zeros((3, count)), np.zeros(count, dtype=bool)
    worst[0] = severity(assessed.strain_pct, assessed.slope_pct)
    assessable = np.isfinite(assessed.strain_pct) | (
        assessed.flags["clash"] & ~assessed.flags["raster_edge"]
    )

    def find(trials: Trials, which: IntArray) -> tuple[FloatArray, BoolArray]:
        outline, found = trials.footprints.outline, trials.footprints.found
        clashing = reaches_crown(ground, found, limits.up_m)
        room_m = headroom_m(ground, outline[clashing], found[clashing], limits.sideways_m)
        clashing[clashing] = room_m <= limits.up_m
        # A building over a portal cannot be cleared by lowering, and is assessed all the same.
        bores = replace(trials, ground=designed)
        searched = _Search(trials, bores, nearest_axis(ground, outline), limits, clashing)
        return searched.run(assessable[which]), clashing

    for which, (best, clashing) in search(
        ground,
        buildings,
        _in_reach(ground, buildings, limits) | assessed.flags["uphill"],
        find,
        progress,
    ):
        worse = best[0] > worst[0, which] * (1 + 1e-4)  # or else the design itself is the answer
        worst[:, which[worse]], could_clash[which] = best[:, worse], clashing
    strain_pct, categories = strain_and_category(worst[0])
    up_m, right_m = np.where(np.isnan(strain_pct), np.nan, worst[1:])
    return Deviation(categories, strain_pct, up_m, right_m, could_clash)


def _in_reach(ground: Ground, buildings: Buildings, limits: Limits) -> BoolArray:
    reached, index = np.zeros(len(buildings), dtype=bool), shapely.STRtree(buildings.outline)
    for tunnel in bored(ground):
        axis = tunnel.axis.in_pieces(20.0)
        depth_m = axis.depth_m.max(axis=1).clip(0) + limits.down_m
        reach_m = _OUT_OF_REACH_WIDTHS * tunnel.rule.width_m(axis.k, depth_m, depth_m)
        reached[index.query(axis.lines, "dwithin", reach_m + limits.sideways_m)[1]] = True
    return reached


@dataclass(frozen=True)
class _Search:
    trials: Trials
    bores: Trials  # to keep clear of
    nearest: NearestAxis
    limits: Limits
    could_clash: BoolArray
    rough: bool = True

    def run(self, assessable: BoolArray) -> FloatArray:
        """Rows of severity, up and right, for each building."""
        building, tried, stride_m = self._peaks(*self._grid(assessable))

        # Strain jumps where a zone is born or dies, so a narrow spike can lie between the grid's
        # positions. Where one could change the category, look again, closely.
        side_m, nearest = self.limits.sideways_m, self.nearest[building]
        doubtful = strain_and_category(tried[0] * _SPIKE)[1] > strain_and_category(tried[0])[1]
        doubtful &= nearest.distance_m < side_m + 3 * nearest.width_m
        steps = np.ceil(2 * side_m * _CLOSER / stride_m[1].clip(1e-9)).astype(int)
        row, place = expand(steps * doubtful)
        at_m = np.array([tried[1, row], side_m * ((2 * place + 1) / steps[row] - 1)])
        again, closer, finer_m = self._peaks(
            building[row], at_m, stride_m[:, row] / [[1], [_CLOSER]]
        )
        row = np.searchsorted(building, again)
        higher = closer[0] > tried[0, row]
        tried[:, row[higher]], stride_m[:, row[higher]] = closer[:, higher], finer_m[:, higher]

        # So far it was rough. Where the exact strain falls short, a spike's edge is close by.
        exactly = replace(self, rough=False)
        exact = exactly._try(building, tried[1:])
        slipped = np.flatnonzero((exact[0] < 0.99 * tried[0]) & (tried[0] >= _REFINED_FROM_PCT))
        exactly._climb(building, exact, slipped, stride_m)
        best = np.full((3, len(assessable)), -np.inf)
        best[:, building] = exact
        return best

    def _peaks(
        self, building: IntArray, at_m: FloatArray, stride_m: FloatArray
    ) -> tuple[IntArray, FloatArray, FloatArray]:
        """Try a grid, climb from each building's best two peaks, and keep the higher."""
        tried = self._try(building, at_m)
        first = run_argmax(tried[0], building)
        best_pct, _, best_right_m = tried[:, first[np.searchsorted(building[first], building)]]
        apart = np.abs(tried[2] - best_right_m) > 1.5 * stride_m[1]
        rivals = np.flatnonzero(apart & (tried[0] >= _RIVAL_SHARE * best_pct))
        peaks = np.sort(np.r_[first, rivals[run_argmax(tried[0, rivals], building[rivals])]])
        building, tried, stride_m = building[peaks], tried[:, peaks], stride_m[:, peaks]

        self._climb(building, tried, np.flatnonzero(tried[0] >= _REFINED_FROM_PCT), stride_m)
        top = run_argmax(tried[0], building)
        return building[top], tried[:, top], stride_m[:, top]

    def _grid(self, assessable: BoolArray) -> tuple[IntArray, FloatArray, FloatArray]:
        """Positions, as rows of up and right, with their buildings and the grid's steps there."""
        limits, nearest = self.limits, self.nearest
        height_m = nearest.depth_m - np.nan_to_num(self.trials.footprints.found.depth_m)
        high_m = np.maximum(height_m - limits.up_m, nearest.radius_m)
        ratio = (high_m + limits.up_m + limits.down_m) / high_m
        levels = np.ceil(np.log(ratio) / np.log(_GRID_HEIGHT_RATIO) - 1e-9).astype(int)
        building, level = expand((levels + 1) * assessable)
        growth = (ratio ** (1 / levels.clip(1)))[building]
        below_top_m = high_m[building] * (growth**level - 1)
        up_m = (limits.up_m - below_top_m).clip(-limits.down_m)
        level_stride_m = (high_m[building] + below_top_m) * (1 - 1 / growth)

        nearest = nearest[building]
        width_m = (
            nearest.width_m
            * np.maximum(height_m[building] - up_m, nearest.radius_m)
            / nearest.depth_m
        )
        surface_width_m = nearest.width_m * (1 - up_m / nearest.depth_m)
        steps = np.ceil(2 * limits.sideways_m / (_GRID_WIDTHS * width_m)).astype(int)
        stride_m = 2 * limits.sideways_m / steps.clip(1)
        outside = nearest.distance_m - limits.sideways_m > _PAST_PEAKS_WIDTHS * np.maximum(
            surface_width_m, width_m
        )
        steps = np.where(outside, steps.clip(max=1), steps)
        row, place = expand(steps + 1)
        right_m = limits.sideways_m * (2 * place / steps[row].clip(1) - 1)
        return (
            building[row],
            np.array([up_m[row], right_m]),
            np.array([level_stride_m[row], stride_m[row]]),
        )

    def _climb(
        self, building: IntArray, tried: FloatArray, rising: IntArray, stride_m: FloatArray
    ) -> None:
        for halving in range(1, _HALVINGS + 1):
            for way in (1, 0):
                # Most are worst at the top, and one step down is enough to show it.
                at_top = tried[1, rising] == self.limits.up_m
                some = rising[~at_top] if way == 0 and halving > 1 else rising
                step_m = np.zeros((2, len(some)))
                step_m[way] = stride_m[way, some] / 2**halving
                self._step(building, tried, some, step_m)

    def _step(
        self, building: IntArray, tried: FloatArray, rising: IntArray, step_m: FloatArray
    ) -> None:
        """Try a step to each side of the peaks that are `rising`, and move those that gain."""
        limits, peak = self.limits, np.repeat(rising, 2)
        at_m = tried[1:, peak] + np.repeat(step_m, 2, axis=1) * np.tile([-1, 1], len(rising))
        at_m = at_m.clip(
            [[-limits.down_m], [-limits.sideways_m]], [[limits.up_m], [limits.sideways_m]]
        )
        new = (np.abs(at_m - tried[1:, peak]) > 1e-6).any(axis=0)
        peak, beside = peak[new], self._try(building[peak[new]], at_m[:, new])
        better = run_argmax(beside[0], peak)
        better = better[beside[0, better] > tried[0, peak[better]]]
        tried[:, peak[better]] = beside[:, better]

    def _try(self, building: IntArray, at_m: FloatArray) -> FloatArray:
        """Rows of severity, up and right. One too near a foundation is lowered until clear."""
        (up_m, right_m), right = at_m.copy(), -1j * self.nearest.direction[building]
        shift_m = right_m[:, None] * np.column_stack([right.real, right.imag])
        variation = Variation(shift_m, up_m, rough=self.rough)
        close = self.could_clash[building]
        if close.any():
            up_m[close] += self.bores.headroom_m(building[close], variation[close]).clip(max=0)
        ranked, lawful = np.full(len(building), -np.inf), up_m >= -self.limits.down_m - 1e-6
        ranked[lawful] = self.trials.severity(building[lawful], variation[lawful])
        return np.array([ranked, up_m, right_m])
