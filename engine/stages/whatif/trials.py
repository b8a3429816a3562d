"""Buildings assessed again with the tunnels changed, each in its own way."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray
from ...damage.buildings import Buildings
from ...damage.categories import STRAIN_LIMITS_PCT, category
from ...damage.conflicts import headroom_m
from ...damage.footprints import BATCH, Footprints, by_effort, in_batches
from ...damage.response import Response
from ...progress import Progress
from ...sources.ground import Ground
from ...sources.tunnel import Tunnel
from ...sources.variation import Variation

CLEAR_M = 1.0  # the least room between a foundation and a bore that could have hit it
_SEARCHED_TOGETHER = 500

Found = TypeVar("Found")


@dataclass(frozen=True)
class Trials:
    ground: Ground
    footprints: Footprints
    progress: Progress

    def strain_and_slope_pct(self, which: IntArray, variation: Variation) -> FloatArray:
        """Two rows. The slope is 0 where the strain is too low for it to matter."""
        values = np.zeros((2, len(which)))
        houses = 2 * BATCH if variation.rough else BATCH // 2 if variation.face else BATCH
        for some in by_effort(self.footprints.outline[which], houses):
            self.progress.check()
            response = Response.of(
                self.ground, self.footprints.trials(which[some], variation[some])
            )
            values[0, some] = response.strain_pct
            if (response.strain_pct > STRAIN_LIMITS_PCT[-1]).any():
                values[1, some] = response.slope_pct * (response.strain_pct > STRAIN_LIMITS_PCT[-1])
        return values

    def severity(self, which: IntArray, variation: Variation) -> FloatArray:
        return severity(*self.strain_and_slope_pct(which, variation))

    def headroom_m(self, which: IntArray, variation: Variation) -> FloatArray:
        """How much further the tunnels could rise and still be clear of each foundation."""
        found = replace(self.footprints.found[which], variation=variation)
        return headroom_m(self.ground, self.footprints.outline[which], found, CLEAR_M) - CLEAR_M


def with_portals(ground: Ground) -> Ground:
    """Also the stretches with no cover, which move the ground once a trial lowers them into it."""
    return Ground((*ground.sources, *_portals(ground)))


def near_portals(ground: Ground, buildings: Buildings) -> BoolArray:
    """Where a search is less exact, as it moves a portal in steps of about a metre."""
    return Ground(_portals(ground)).reaches(buildings.outline)


def _portals(ground: Ground) -> tuple[Tunnel, ...]:
    return tuple(Tunnel(t.name, t.uncovered, t.rule) for t in ground.of(Tunnel) if t.uncovered)


_VERY_SEVERE = 1024.0  # more than any strain


def severity(strain_pct: FloatArray, slope_pct: FloatArray) -> FloatArray:
    """One number that ranks by category and then by strain; minus infinity if there is none."""
    ranked = strain_pct + _VERY_SEVERE * (category(strain_pct, slope_pct) == 5)
    return np.where(np.isnan(ranked), -np.inf, ranked)


def strain_and_category(ranked: FloatArray) -> tuple[FloatArray, FloatArray]:
    """What a severity stands for."""
    strain_pct = np.where(np.isinf(ranked), np.nan, ranked) % _VERY_SEVERE
    return strain_pct, category(strain_pct, np.where(ranked >= _VERY_SEVERE, np.inf, 0))


def search(
    ground: Ground,
    buildings: Buildings,
    chosen: BoolArray,
    find: Callable[[Trials, IntArray], Found],
    progress: Progress,
) -> Iterator[tuple[IntArray, Found]]:
    """Run `find` on the chosen buildings, a batch at a time and on all cores."""
    batches = in_batches(buildings, chosen, _SEARCHED_TOGETHER)

    def work(which: IntArray) -> Found:
        return find(Trials(ground, Footprints.of(buildings, which, ground), progress), which)

    return zip(batches, progress.map(work, batches), strict=True)
