"""The greatest settlement anywhere on a footprint."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import FloatArray, IntArray, PlanArray, run_argmax, run_max
from ..sources.ground import Foundations, Ground, LocalGround
from .crossings import GAP_M, MOST_LINES
from .footprints import Footprints
from .lines import ACROSS, plan
from .profiles import Profiles
from .response import Response

_STENCIL = (np.arange(-2, 3)[:, None] + 1j * np.arange(-2, 3)).ravel()


def peak_settlements_mm(ground: Ground, response: Response) -> tuple[FloatArray, FloatArray]:
    """At foundation level, and at the surface."""
    footprints, lines = response.footprints, response.profiles.lines
    at_foundation_mm = _peak_mm(response.ground, footprints, response.profiles)
    buried = footprints.found.depth_m != 0
    if not buried.any():
        return at_foundation_mm, at_foundation_mm
    bounds_m = np.where(buried[:, None], footprints.bounds_m, np.nan)
    surface = ground.under(bounds_m, Foundations.at_depth(np.zeros(len(footprints))))
    order = response.line_order
    profiles = Profiles.sample(surface, lines[order[buried[lines.building[order]]]])
    return at_foundation_mm, np.where(
        buried, _peak_mm(surface, footprints, profiles), at_foundation_mm
    )


def _peak_mm(ground: LocalGround, footprints: Footprints, profiles: Profiles) -> FloatArray:
    count, lines = len(footprints), profiles.lines
    line_mm, sample = profiles.peaks(profiles.settlement_mm)
    peak_mm = _largest_at(ground, footprints.bumps_m, footprints.bump_building)
    order = np.argsort(lines.building, kind="stable")
    peak_mm = np.maximum(peak_mm, run_max(line_mm[order], lines.building[order], count, -np.inf))

    dug = np.flatnonzero(shapely.is_geometry(footprints.holes))
    at_m, owner = plan(shapely.intersection(footprints.outline[dug], footprints.holes[dug]))
    peak_mm = np.maximum(peak_mm, _largest_at(ground, at_m, dug[owner]))

    # The peak of a cone, or of two troughs that cross, can lie between the lines.
    inner = (lines.number == ACROSS) & (sample > profiles.first) & (sample < profiles.last)
    line = order[inner[order]]
    line = line[run_argmax(line_mm[line], lines.building[line])]
    building, sample = lines.building[line], sample[line]
    size_m = np.hypot(*(footprints.bounds_m[building, 2:] - footprints.bounds_m[building, :2]).T)
    gap_m = np.maximum(GAP_M, size_m / MOST_LINES)
    sideways = np.abs((profiles.gradient_mm_m[sample] / lines.direction[line]).imag)
    hopeful = line_mm[line] + sideways * gap_m / 2 > peak_mm[building] * 1.0005
    stride_m = (lines.direction[line] * gap_m / 2)[hopeful]
    building, at_m = building[hopeful], profiles.at_m[sample[hopeful]]
    peak_mm[building] = np.maximum(
        peak_mm[building], _climb(ground, footprints, building, at_m, stride_m)
    )
    return np.where(np.isinf(peak_mm), 0, peak_mm)


def _largest_at(ground: LocalGround, at_m: PlanArray, building: IntArray) -> FloatArray:
    settlement_mm = ground.movement(at_m.real, at_m.imag, building).settlement_mm
    return run_max(settlement_mm, building, len(ground.found.depth_m), -np.inf)


def _climb(
    ground: LocalGround,
    footprints: Footprints,
    building: IntArray,
    at_m: PlanArray,
    stride_m: PlanArray,
) -> FloatArray:
    """The top of the nearest rise within each footprint, on ever finer grids."""
    rows, owner = np.arange(len(building)), np.repeat(building, len(_STENCIL))
    for shrink in (1, 3, 9, 27):
        grid_m = at_m[:, None] + stride_m[:, None] / shrink * _STENCIL
        settlement_mm = ground.movement(
            grid_m.real.ravel(), grid_m.imag.ravel(), owner
        ).settlement_mm
        settlement_mm = settlement_mm.reshape(grid_m.shape)
        higher = ~(settlement_mm <= settlement_mm[:, [len(_STENCIL) // 2]])
        outline = footprints.outline[building[np.nonzero(higher)[0]]]
        higher[higher] = ~shapely.contains_xy(outline, grid_m[higher].real, grid_m[higher].imag)
        settlement_mm[higher] = -np.inf  # those that are outside
        best = settlement_mm.argmax(axis=1)
        at_m = grid_m[rows, best]
    return settlement_mm[rows, best]
