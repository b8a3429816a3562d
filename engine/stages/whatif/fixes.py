"""What would make a building acceptable: less volume loss, or lower tunnels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray
from ...damage.assessment import Assessment
from ...damage.buildings import Buildings
from ...damage.categories import share_of_limit
from ...damage.conflicts import crown_conflicts
from ...progress import Progress
from ...sources.ground import Ground
from ...sources.nearest import bored
from ...sources.variation import Variation
from .trials import Trials, search, with_portals

LOSS_STEP_PCT = 0.001
LOWERING_STEP_M = 0.01
MOST_LOWERING_M = 128
_INSIDE = (
    0.9995  # of the limit: a run with the answer places its point sources a little differently
)

Share = Callable[[IntArray, FloatArray], FloatArray]  # of the limit, for buildings at some values


@dataclass(frozen=True)
class Fixes:
    """A row for each building; NaN for one that needs no fix, or that this would not fix."""

    max_loss_pct: FloatArray
    lower_by_m: FloatArray
    needed: BoolArray
    fails_without_tunnels: BoolArray
    fails_by_change: BoolArray  # of volume loss along the drive: the greatest, throughout, would do


def find_fixes(
    ground: Ground, buildings: Buildings, assessed: Assessment, progress: Progress
) -> Fixes:
    acceptable, clash = buildings.rules.acceptable, assessed.flags["clash"]
    needed = (assessed.category > acceptable) | (clash & ~assessed.flags["raster_edge"])
    as_designed = share_of_limit(assessed.strain_pct, assessed.slope_pct, acceptable)
    design_pct = max(tunnel.axis.volume_loss_pct.max() for tunnel in bored(ground))

    def find(trials: Trials, which: IntArray) -> FloatArray:
        in_the_way = crown_conflicts(
            trials.ground, trials.footprints.outline, trials.footprints.found
        )[0]

        def share(some: IntArray, variation: Variation) -> FloatArray:
            strain_pct, slope_pct = trials.strain_and_slope_pct(some, variation)
            return share_of_limit(strain_pct, slope_pct, acceptable)

        def with_loss(some: IntArray, loss_pct: FloatArray) -> FloatArray:
            return share(some, Variation.of(len(some), volume_loss_pct=loss_pct))

        def lowered(some: IntArray, by_m: FloatArray) -> FloatArray:
            variation, hit = Variation.of(len(some), raise_m=-by_m), in_the_way[some]
            hit[hit] = trials.headroom_m(some[hit], variation[hit]) < 0
            return np.where(hit, np.nan, share(some, variation))

        found = np.full((3, len(which)), np.nan)
        found[2] = alone = with_loss(np.arange(len(which)), np.zeros(len(which)))
        some = np.flatnonzero((alone < _INSIDE) & ~clash[which])
        found[0, some] = _largest_loss_pct(with_loss, some, alone[some], design_pct)
        some = np.flatnonzero(alone < _INSIDE)
        found[1, some] = _least_lowering_m(lowered, some, as_designed[which[some]])
        return found

    values = np.full((3, len(buildings)), np.nan)
    for which, found in search(with_portals(ground), buildings, needed, find, progress):
        values[:, which] = found
    return Fixes(values[0], values[1], needed, values[2] >= _INSIDE, values[0] >= design_pct)


def _largest_loss_pct(
    share: Share, some: IntArray, alone: FloatArray, design_pct: float
) -> FloatArray:
    none, most_pct = np.zeros(len(some)), np.full(len(some), design_pct)
    at_most = share(some, most_pct)
    # Where zones differ, it can be their difference that does the damage.
    none[at_most < _INSIDE] = design_pct
    return _last_inside(share, some, (none, alone), (most_pct, at_most), LOSS_STEP_PCT)


def _least_lowering_m(share: Share, some: IntArray, as_designed: FloatArray) -> FloatArray:
    inside = np.full(len(some), np.nan), np.full(len(some), np.nan)
    outside = np.zeros(len(some)), as_designed.copy()
    by_m = 1.0
    while by_m <= MOST_LOWERING_M and len(left := np.flatnonzero(np.isnan(inside[0]))):
        _record(
            left,
            np.full(len(left), by_m),
            share(some[left], np.full(len(left), by_m)),
            inside,
            outside,
        )
        by_m *= 2
    return _last_inside(share, some, inside, outside, LOWERING_STEP_M)


Bound = tuple[FloatArray, FloatArray]  # values, and the share of the limit at each


def _last_inside(
    share: Share, some: IntArray, inside: Bound, outside: Bound, step: float
) -> FloatArray:
    """Close in from both sides, in whole steps: by secants, and by halves in case those stall."""
    turn = 0
    while len(left := np.flatnonzero(np.abs(outside[0] - inside[0]) > 1.001 * step)):
        turn += 1
        (start, low), (end, high) = (np.array(bound)[:, left] for bound in (inside, outside))
        part = np.nan_to_num((_INSIDE - low) / (high - low), nan=0.5) if turn % 4 else 0.5
        steps = np.abs(end - start) / step
        value = start + np.sign(end - start) * step * np.floor(part * steps).clip(
            1, np.ceil(steps - 1.001)
        )
        _record(left, value, share(some[left], value), inside, outside)
    return inside[0].round(6)


def _record(
    which: IntArray, value: FloatArray, share: FloatArray, inside: Bound, outside: Bound
) -> None:
    for (values, shares), here in ((inside, share < _INSIDE), (outside, ~(share < _INSIDE))):
        values[which[here]], shares[which[here]] = value[here], share[here]
