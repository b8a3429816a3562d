"""A drive's depth, and the settlement over it, by chainage."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from ..arrays import FloatArray
from ..chapters import Chapter, Plot
from ..messages import counted
from ..palette import CONTOUR_COLOUR, GRID_COLOUR, INK_COLOUR
from ..results import Results
from ..sources.drive import Axis
from ..sources.ground import Ground, Places
from ..sources.segments import only
from ..sources.tunnel import Tunnel
from .text import length_unit

MOST_DRIVES = 6
_STEP_M = 2.0
_MOST_STEPS = 2500
_BATCH = 500


@dataclass(frozen=True)
class LongSection:
    """NaN parts the pieces of a drive that do not follow on."""

    chainage_m: FloatArray
    depth_m: FloatArray
    level_m: FloatArray
    radius_m: FloatArray
    total_mm: FloatArray  # at the surface over the axis, from every source
    own_mm: FloatArray  # from this tunnel alone


def long_sections(results: Results) -> Chapter | None:
    drives = [
        (tunnel, int(drive), only(tunnel.axis, tunnel.axis.drive == drive))
        for tunnel in results.model.ground.of(Tunnel)
        for drive in np.unique(tunnel.axis.drive)
    ]
    longest = sorted(range(len(drives)), key=lambda n: -drives[n][2].length_m.sum())
    parts: list[str | Plot] = [
        Plot(
            f"{tunnel.name}, drive {drive + 1}: surface settlement over the axis, and the bore",
            partial(_figure, results, tunnel, axis),
        )
        for tunnel, drive, axis in (drives[n] for n in sorted(longest[:MOST_DRIVES]))
    ]
    if len(drives) > MOST_DRIVES:
        parts.append(
            f"These are the {MOST_DRIVES} longest of {counted(len(drives), 'drive')}. "
            "The inputs list the depths of them all."
        )
    return Chapter("Long section", parts) if parts else None


def long_section(ground: Ground, tunnel: Tunnel, axis: Axis) -> LongSection:
    pieces = axis.in_pieces(max(_STEP_M, axis.length_m.sum() / _MOST_STEPS))
    jumps = np.r_[False, np.abs(pieces.chainage_m[1:, 0] - pieces.chainage_m[:-1, 1]) > 1e-6]
    breaks = np.flatnonzero(pieces.begins | jumps)
    # A piece's end is the next one's start, unless something steps there.
    kept = np.ones((len(jumps), 2), dtype=bool)
    kept[:-1, 1] = (pieces.begins | jumps)[1:] | (np.diff(pieces.diameter_m) != 0)
    kept[:-1, 1] |= np.abs(pieces.depth_m[1:, 0] - pieces.depth_m[:-1, 1]) > 1e-6
    x_m, y_m = pieces.x_m[kept], pieces.y_m[kept]

    def settlement_mm(of: Ground) -> FloatArray:
        batches = (slice(first, first + _BATCH) for first in range(0, len(x_m), _BATCH))
        return np.concatenate(
            [of.movement(Places.apart(x_m[b], y_m[b])).settlement_mm for b in batches]
        )

    columns = (
        pieces.chainage_m[kept],
        pieces.depth_m[kept],
        pieces.level_m[kept],
        np.repeat(pieces.diameter_m / 2, kept.sum(axis=1)),
        total_mm := settlement_mm(ground),
        settlement_mm(Ground((tunnel,))) if len(ground.sources) > 1 else total_mm,
    )
    gaps = np.cumsum(kept.sum(axis=1))[breaks[1:] - 1]
    return LongSection(*(np.insert(column, gaps, np.nan) for column in columns))


def _figure(results: Results, tunnel: Tunnel, axis: Axis) -> Figure:
    section = long_section(results.model.ground, tunnel, axis)
    unit, unit_m = length_unit(results), results.model.site.metres_per_unit
    chainage, radius = section.chainage_m / unit_m, section.radius_m / unit_m
    figure = Figure(figsize=(8, 3.9), dpi=150)
    figure.subplots_adjust(0.09, 0.115, 0.98, 0.93, hspace=0.22)
    above, below = figure.subplots(2, 1, sharex=True)

    above.fill_between(chainage, section.total_mm, color="#c0daee", linewidth=0)
    above.plot(chainage, section.total_mm, color=CONTOUR_COLOUR, lw=1.3, label="All sources")
    if np.nanmax(np.abs(section.total_mm - section.own_mm), initial=0) > 0.05:
        above.plot(chainage, section.own_mm, "--", color=INK_COLOUR, lw=0.9, label="This tunnel")
    greatest_mm = np.nanmax([section.total_mm, section.own_mm], initial=1)
    above.set_ylim(1.1 * greatest_mm, np.nanmin(section.total_mm, initial=0))
    above.set_ylabel("Settlement (mm)", size=9)

    depth = section.depth_m / unit_m
    by_level = np.isfinite(axis.level_m).all()
    centre = section.level_m / unit_m if by_level else depth
    surface = centre + depth if by_level else 0 * depth
    below.plot(chainage, surface, color="#8c510a", lw=1.5, label="Ground", clip_on=False)
    below.fill_between(chainage, centre - radius, centre + radius, color="#cccccc", label="Bore")
    axis_label = f"Axis, {np.nanmin(depth):.1f} to {np.nanmax(depth):.1f} {unit} deep"
    if np.nanmax(depth) - np.nanmin(depth) < 0.05:
        axis_label = f"Axis, {np.nanmin(depth):.1f} {unit} deep"
    below.plot(chainage, centre, "-.", color=INK_COLOUR, lw=0.9, label=axis_label)
    if not by_level:
        below.set_ylim(1.1 * np.nanmax(depth + radius), 0)
    below.set_ylabel(f"{'Level' if by_level else 'Depth'} ({unit})", size=9)
    below.set_xlabel(f"Chainage ({unit})", size=9)

    for panel in (above, below):
        panel.margins(x=0)
        panel.ticklabel_format(useOffset=False, style="plain")
        panel.tick_params(labelsize=8)
        panel.grid(color=GRID_COLOUR, linewidth=0.6)
        panel.set_axisbelow(True)
        panel.legend(
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncol=3,
            frameon=False,
            fontsize=8,
            borderaxespad=0,
        )
    return figure
