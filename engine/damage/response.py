"""How a batch of footprints follows the ground: its lines, their zones, and the worst of them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray, run_argmax, run_max
from ..sources.ground import Ground, LocalGround
from .crossings import fall_line, lines_across, other_falls
from .footprints import Footprints
from .lines import ACROSS
from .profiles import Profiles
from .zones import Zones, zones_along


@dataclass(frozen=True, eq=False)
class Response:
    footprints: Footprints
    ground: LocalGround
    profiles: Profiles  # the facades, then the lines across
    zones: Zones

    @classmethod
    def of(cls, ground: Ground, footprints: Footprints) -> Response:
        local = ground.under(footprints.bounds_m, footprints.found)
        facades, holes, rules = footprints.facades, footprints.holes, footprints.rules
        # Inside an excavation the ground is gone, and its movement is not continuous.
        profiles = Profiles.sample(local, facades.outside(holes))
        rings, direction = (
            facades[footprints.is_area[facades.building]],
            fall_line(profiles, len(footprints)),
        )
        across = lines_across(rings, np.arange(len(footprints)), direction)
        profiles += Profiles.sample(local, across.outside(holes))
        if across := lines_across(rings, *other_falls(profiles, direction)):
            profiles += Profiles.sample(local, across.outside(holes))
        beams = footprints.beams[profiles.lines.building]
        zones = zones_along(profiles, beams, rules.cutoff_mm, rules.trough_limit)
        return cls(footprints, local, profiles, zones)

    @cached_property
    def line_strain_pct(self) -> FloatArray:
        """NaN for a line over a gap in a source's data."""
        profiles = self.profiles
        gaps = 0 * run_max(profiles.settlement_mm, profiles.line, len(profiles.lines))
        return run_max(self.zones.strain_pct, self.zones.line, len(profiles.lines)) + gaps

    @cached_property
    def strain_pct(self) -> FloatArray:
        return self.by_building(self.line_strain_pct)

    @cached_property
    def slope_pct(self) -> FloatArray:
        return self.by_building(self.profiles.peaks(np.abs(self.profiles.gradient_mm_m))[0]) / 10

    @cached_property
    def reported(self) -> BoolArray:
        """The lines that stand in the results: every facade, and the worst line across."""
        lines = self.profiles.lines
        reported, order = lines.number != ACROSS, self.line_order
        across = order[~reported[order]]
        reported[across[run_argmax(self.line_strain_pct[across], lines.building[across])]] = True
        return reported

    def by_building(self, values: FloatArray, empty: float = 0.0) -> FloatArray:
        """The largest of a value that each line has."""
        building = self.profiles.lines.building[self.line_order]
        return run_max(values[self.line_order], building, len(self.footprints), empty)

    @cached_property
    def line_order(self) -> IntArray:
        """The lines, by building."""
        return np.argsort(self.profiles.lines.building, kind="stable")
