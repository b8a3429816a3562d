"""The line that governs a building: its settlement, its horizontal strain and its zones."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..damage.explain import Explanation
from ..palette import GRID_COLOUR, HOGGING_COLOUR, INK_COLOUR, SAGGING_COLOUR

_SHADE, _WORST_SHADE = 0.09, 0.22  # opacities
_LEAST_STRAIN_PCT = 0.005  # the axis is never so short that rounding looks like strain


def draw_line(figure: Figure, explanation: Explanation) -> None:
    """Two panels on an empty figure, which should be 5 by 3.5 inches or more."""
    # Fixed margins, since a layout engine would double the wait after a click.
    width_in, height_in = figure.get_size_inches()
    figure.subplots_adjust(
        0.95 / width_in, 0.48 / height_in, 1 - 0.15 / width_in, 1 - 0.3 / height_in, hspace=0.08
    )
    settlement, strain = figure.subplots(2, 1, sharex=True, height_ratios=(3, 2))
    distance_m, zones = explanation.distance_m, explanation.governing.zones

    settlement.plot(distance_m, explanation.settlement_mm, color=INK_COLOUR, linewidth=1.6)
    chord = _draw_deflection(settlement, explanation)
    settlement.margins(y=0.16)
    settlement.invert_yaxis()
    settlement.set_ylabel("Settlement (mm)", size=9)

    strain.axhline(0, color="#888888", linewidth=0.7)
    strain.plot(distance_m, explanation.horizontal_pct, color=INK_COLOUR, linewidth=1.3)
    strain.hlines(zones.horizontal_pct, *zones.ends_m.T, INK_COLOUR, ":", linewidth=1.3)
    strain.margins(y=0.12)
    low_pct, high_pct = strain.get_ylim()
    if high_pct - low_pct < _LEAST_STRAIN_PCT:
        strain.set_ylim(-_LEAST_STRAIN_PCT, _LEAST_STRAIN_PCT)
    strain.set_ylabel("Horizontal strain\n(%, tension +)", size=9)
    strain.set_xlabel(f"Distance along {line_title(explanation.governing.name)} (m)", size=9)
    strain.set_xlim(0, distance_m[-1])

    for panel in (settlement, strain):
        _shade_zones(panel, explanation)
        panel.ticklabel_format(useOffset=False, style="plain")
        panel.locator_params(nbins=5)
        panel.tick_params(labelsize=8)
        # Matplotlib measures every tick to place what is left to it, even an empty title.
        panel.yaxis.set_label_coords(-0.58 / (width_in - 1.1), 0.5)
        panel.xaxis.set_label_coords(0.5 + 0.4 / width_in, 0.22 / height_in, figure.transFigure)
        panel.set_title("", y=1)
        panel.grid(color=GRID_COLOUR, linewidth=0.6)
        panel.set_axisbelow(True)
    for number, ends_m in enumerate(zones.ends_m):
        settlement.text(
            ends_m.mean(),
            0.98,
            str(number + 1),
            transform=settlement.get_xaxis_transform(),
            ha="center",
            va="top",
            size=8,
            weight="bold" if number == explanation.zone else "normal",
        )
    settlement.legend(
        handles=[
            Patch(color=HOGGING_COLOUR, alpha=_WORST_SHADE, linewidth=0, label="Hogging"),
            Patch(color=SAGGING_COLOUR, alpha=_WORST_SHADE, linewidth=0, label="Sagging"),
            chord,
            Line2D([], [], color=INK_COLOUR, linestyle=":", label="Zone's mean εh"),
        ],
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncol=4,
        frameon=False,
        fontsize=8,
        columnspacing=1.0,
        handlelength=1.6,
        borderaxespad=0.1,
    )


def line_title(name: str) -> str:
    """A line of the zones layer, as it reads in a sentence."""
    return "the worst line across the footprint" if name == "worst" else name


def _shade_zones(panel: Axes, explanation: Explanation) -> None:
    zones = explanation.governing.zones
    for number, (ends_m, hogging) in enumerate(zip(zones.ends_m, zones.hogging, strict=True)):
        panel.axvspan(
            *ends_m,
            facecolor=HOGGING_COLOUR if hogging else SAGGING_COLOUR,
            alpha=_WORST_SHADE if number == explanation.zone else _SHADE,
            linewidth=0,
        )
        # Two hogging zones meet where the trough's limit cuts one.
        if number:
            panel.axvline(ends_m[0], color="white", linewidth=1, zorder=1.5)


def _draw_deflection(panel: Axes, explanation: Explanation) -> Line2D:
    """The worst zone's chord, which is returned, and Δ from there to the ground."""
    zones, worst = explanation.governing.zones, explanation.zone
    ends_m, ends_mm = zones.ends_m[worst], zones.settlement_mm[worst]
    at_m, deflection_mm = zones.deflection_at_m[worst], zones.deflection_mm[worst]
    hogging = bool(zones.hogging[worst])
    colour = HOGGING_COLOUR if hogging else SAGGING_COLOUR
    (chord,) = panel.plot(
        ends_m,
        ends_mm,
        "o--",
        color=colour,
        linewidth=1.2,
        markersize=3,
        label="Worst zone's chord",
    )
    on_chord_mm = float(np.interp(at_m, ends_m, ends_mm))
    on_ground_mm = on_chord_mm + (-deflection_mm if hogging else deflection_mm)
    panel.plot([at_m, at_m], [on_chord_mm, on_ground_mm], color=colour, linewidth=2.2, gid="delta")
    # The label leans towards the middle of the line, and stays clear of the curve's slope.
    rightwards = at_m < explanation.distance_m[-1] / 2
    above = (ends_mm[1] > ends_mm[0]) == rightwards
    panel.annotate(
        f"Δ = {deflection_mm:.2f} mm",
        (at_m, (min if above else max)(on_chord_mm, on_ground_mm)),
        xytext=(5 if rightwards else -5, 4 if above else -4),
        textcoords="offset points",
        ha="left" if rightwards else "right",
        va="bottom" if above else "top",
        size=9,
        color=INK_COLOUR,
        bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1},
    )
    return chord
