"""A section: each source's share of the settlement, and the total."""

from __future__ import annotations

from itertools import cycle, product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..palette import GRID_COLOUR, INK_COLOUR, SOURCE_COLOURS
from ..section import CrossSection
from ..site import Site

_VISIBLE_MM = 0.005  # a source that never gives this much is left out of the legend
_LABEL_LENGTH = 40


def draw_section(figure: Figure, section: CrossSection, site: Site) -> None:
    """One panel in place of whatever is on the figure, which should be 6 by 3 inches or more."""
    figure.clear()
    figure.set_layout_engine("constrained")
    panel, distance_m = figure.subplots(), section.distance_m
    panel.axhline(0, color="#888888", linewidth=0.7)
    panel.plot(distance_m, section.total_mm, color=INK_COLOUR, linewidth=2.6, label="Total")
    # A source keeps its colour from one section to the next.
    looks = cycle(product(("--", "-.", ":"), SOURCE_COLOURS))
    for share, (dashes, colour) in zip(section.shares, looks, strict=False):
        if not (np.abs(share.settlement_mm) < _VISIBLE_MM).all():
            label = share.label[:_LABEL_LENGTH] + "…" * (len(share.label) > _LABEL_LENGTH)
            panel.plot(distance_m, share.settlement_mm, dashes, c=colour, lw=1.5, label=label)
    _mark_gaps_and_bends(panel, section)

    panel.set_xlim(0, distance_m[-1])
    low_mm, high_mm = panel.get_ylim()
    panel.set_ylim(max(high_mm, 1), min(low_mm, -0.05))
    start, end = (site.describe(section.x_m[n], section.y_m[n]) for n in (0, -1))
    panel.set_xlabel(f"Distance (m), from {start} to {end}", size=9)
    panel.set_ylabel("Surface settlement (mm)", size=9)
    panel.set_title(_headline(section), loc="left", size=10)
    panel.tick_params(labelsize=8)
    panel.grid(color=GRID_COLOUR, linewidth=0.6)
    panel.set_axisbelow(True)
    legend = panel.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
    for text in legend.get_texts():
        text.set_parse_math(False)  # names are the user's, and may hold $


def _headline(section: CrossSection) -> str:
    gaps = np.isnan(section.total_mm)
    if gaps.all():
        return "Greenfield settlement: a source has no data along this line"
    peak = np.nanargmax(section.total_mm)
    text = f"up to {section.total_mm[peak]:.1f} mm, at {section.distance_m[peak]:.1f} m"
    if section.total_mm[peak] < _VISIBLE_MM:
        text = "none along this line"
    return f"Greenfield settlement: {text}" + ", outside the gaps" * bool(gaps.any())


def _mark_gaps_and_bends(panel: Axes, section: CrossSection) -> None:
    upright = panel.get_xaxis_transform()
    if (gaps := np.isnan(section.total_mm)).any():
        widened = np.convolve(gaps, [1, 1, 1])[1:-1] > 0  # as far as the curves' ends
        panel.fill_between(
            section.distance_m, 0, 1, widened, transform=upright, color="#dddddd", label="No data"
        )
    if len(section.bends_m):
        panel.vlines(section.bends_m, 0, 1, "#888888", ":", transform=upright, label="Bend")
