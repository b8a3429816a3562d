"""A batch of buildings made ready to be laid on the ground, once or in many trials."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, GeometryArray, IntArray, PlanArray, rows_of, run_starts
from ..sources.ground import Foundations, Ground
from ..sources.variation import Variation
from .beam import Beams
from .buildings import Buildings, Rules
from .conflicts import excavations_under
from .facades import facades_of
from .lines import Lines

BATCH = 1000  # houses worked on at a time: under 100 MB, and well under a second
_HOUSE_PERIMETER_M = 60.0


@dataclass(frozen=True, eq=False)
class Footprints:
    outline: GeometryArray
    bounds_m: FloatArray
    is_area: BoolArray
    holes: GeometryArray  # the excavations under each, or None
    beams: Beams
    found: Foundations
    facades: Lines
    bumps_m: PlanArray  # vertices that the facades pass by
    bump_building: IntArray
    rules: Rules

    @classmethod
    def of(cls, buildings: Buildings, which: IntArray, ground: Ground) -> Footprints:
        outline = buildings.outline[which]
        return cls(
            outline,
            shapely.bounds(outline),
            shapely.get_dimensions(outline) == 2,
            excavations_under(ground, outline),
            buildings.beams[which],
            buildings.found[which],
            *facades_of(outline),
            buildings.rules,
        )

    def __len__(self) -> int:
        return len(self.outline)

    def trials(self, which: IntArray, variation: Variation) -> Footprints:
        """These buildings, any number of times each, and each time with the tunnels changed."""
        facade, facade_trial = rows_of(self.facades.building, which)
        bump, bump_trial = rows_of(self.bump_building, which)
        return Footprints(
            self.outline[which],
            self.bounds_m[which],
            self.is_area[which],
            self.holes[which],
            self.beams[which],
            replace(self.found[which], variation=variation),
            replace(self.facades[facade], building=facade_trial),
            self.bumps_m[bump],
            bump_trial,
            self.rules,
        )


def in_batches(buildings: Buildings, chosen: BoolArray, size: int = BATCH) -> list[IntArray]:
    """Neighbours go together, so that a batch meets few shafts and few blocks of a raster."""
    index = np.flatnonzero(chosen)
    west_m, south_m = shapely.bounds(buildings.outline[index])[:, :2].T
    index = index[np.lexsort((south_m, west_m // 500))]
    return [index[some] for some in by_effort(buildings.outline[index], size)]


def by_effort(outline: GeometryArray, houses: int) -> list[IntArray]:
    """Runs of the outlines, each about as much work as this many houses."""
    effort = (shapely.length(outline) / _HOUSE_PERIMETER_M).clip(0.5) ** 1.7
    return np.split(np.arange(len(outline)), run_starts((np.cumsum(effort) // houses).astype(int)))[
        1:
    ]
