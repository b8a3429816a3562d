"""Every building's movement, strain, category and next phase."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, IntArray, TextArray
from ..flags import Flags
from ..progress import Progress
from ..sources.ground import Ground
from ..sources.nearest import within_reach
from .buildings import Buildings
from .categories import category
from .conflicts import between_walls, crown_conflicts, data_edges, over_excavation, over_gaps
from .footprints import Footprints, in_batches
from .lines import Lines
from .peaks import peak_settlements_mm
from .response import Response
from .screening import next_phase, special_cases, uphill
from .zones import Zones


@dataclass(frozen=True, eq=False)
class Assessment:
    """A row for each building. NaN could not be worked out, and `flags` says why."""

    settlement_mm: FloatArray  # the greatest, at foundation level
    surface_mm: FloatArray
    slope_pct: FloatArray
    strain_pct: FloatArray
    category: FloatArray
    special: TextArray
    phase: FloatArray
    flags: Flags
    zones: Zones
    zone_lines: Lines  # the line of each zone


@dataclass(frozen=True)
class _Batch:
    values: FloatArray  # settlement, surface settlement, slope and strain
    over_excavation: BoolArray
    zones: Zones
    zone_lines: Lines


def assess(ground: Ground, buildings: Buildings, progress: Progress) -> Assessment:
    outline, flags = buildings.outline, Flags(len(buildings))
    reached = within_reach(ground, outline, buildings.found.level_m)
    # Beyond the reach of every source, nothing moves.
    values = np.tile(np.where(shapely.is_missing(outline), np.nan, 0), (4, 1))
    batches = in_batches(buildings, reached) or [np.zeros(0, dtype=int)]
    done = list(progress.map(lambda which: _assess_batch(ground, buildings, which), batches))
    for which, batch in zip(batches, done, strict=True):
        values[:, which] = batch.values
        flags.add("over_excavation", which[batch.over_excavation])
    settlement_mm, surface_mm, slope_pct, strain_pct = values

    near = np.flatnonzero(reached)
    clash, below_crown = crown_conflicts(ground, outline[near], buildings.found[near])
    across_edge, beyond_edge = data_edges(ground, outline)
    flags.add("clash", near[clash])
    flags.add("below_crown", near[below_crown])
    gap = np.isnan(settlement_mm) | (np.isnan(values).any(axis=0) & ~flags["over_excavation"])
    flags.add("data_gap", reached & (gap | over_gaps(ground, outline)))
    flags.add("between_walls", near[between_walls(ground, outline[near])])
    flags.add("raster_edge", across_edge)
    flags.add("beyond_raster", beyond_edge)
    values[:, flags["data_gap"]] = np.nan
    settlement_mm[flags["clash"]] = np.nan
    flags.add("uphill", uphill(ground, buildings, settlement_mm))
    slope_pct[np.isnan(settlement_mm)] = np.nan
    strain_pct[np.isnan(settlement_mm) | across_edge] = np.nan

    categories, special = category(strain_pct, slope_pct), special_cases(ground, buildings, reached)
    fails = flags["clash"] | (categories > buildings.rules.acceptable)
    screened_mm = np.where(flags["uphill"], np.maximum(surface_mm, settlement_mm), surface_mm)
    phase = next_phase(screened_mm, slope_pct, special != "", fails)

    zones = Zones.join([batch.zones for batch in done])
    lines = Lines.join([batch.zone_lines for batch in done])
    order = np.argsort(lines.building, kind="stable")
    order = order[np.isfinite(strain_pct[lines.building[order]])]
    return Assessment(
        settlement_mm,
        surface_mm,
        slope_pct,
        strain_pct,
        categories,
        special,
        phase,
        flags,
        zones[order],
        lines[order],
    )


def _assess_batch(ground: Ground, buildings: Buildings, which: IntArray) -> _Batch:
    footprints = Footprints.of(buildings, which, ground)
    response = Response.of(ground, footprints)
    values = np.array(
        [*peak_settlements_mm(ground, response), response.slope_pct, response.strain_pct]
    )
    dug = over_excavation(footprints.outline, footprints.holes)
    no_lines = np.bincount(response.profiles.lines.building, minlength=len(which)) == 0
    values[2:, dug & no_lines] = np.nan
    zones = response.zones[response.reported[response.zones.line]]
    lines = response.profiles.lines[zones.line]
    return _Batch(values, dug, zones, replace(lines, building=which[lines.building]))
