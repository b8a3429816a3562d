"""The line that governs a building: its settlement, its horizontal strain and its zones."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from ..damage.explain import Explanation
from ..palette import GRID_COLOUR, HOGGING_COLOUR, INK_COLOUR, PICKED_COLOUR, SAGGING_COLOUR

_SHADE, _WORST_SHADE = 0.09, 0.22  # opacities
_LEAST_STRAIN_PCT = 0.005  # the axis is never so short that rounding looks like strain
_MEAN = {"color": INK_COLOUR, "linestyle": ":", "linewidth": 1.3}
_CHORD = {"color": PICKED_COLOUR, "linestyle": "--", "linewidth": 1.1}
_DELTA = {"color": PICKED_COLOUR, "linewidth": 2.6, "solid_capstyle": "butt"}


def draw_line(figure: Figure, explanation: Explanation) -> None:
    """Two panels, on a figure of 5 by 3.5 inches or more that is empty or holds an earlier line.

    The earlier line's panels are kept, since making them is half of the wait after a click.
    """
    settlement, strain = figure.axes or _new_panels(figure)
    _set_margins(figure)
    for panel in (settlement, strain):
        for drawn in (*panel.lines, *panel.patches, *panel.texts):
            drawn.remove()
        panel.relim()
        panel.set_autoscaley_on(True)
    distance_m, zones = explanation.distance_m, explanation.governing.zones

    settlement.plot(distance_m, explanation.settlement_mm, color=INK_COLOUR, linewidth=1.6)
    _draw_deflection(settlement, explanation)
    _number_zones(settlement, explanation)

    strain.plot(distance_m[[0, -1]], [0, 0], color="#888888", linewidth=0.7)
    strain.plot(distance_m, explanation.horizontal_pct, color=INK_COLOUR, linewidth=1.3)
    for ends_m, mean_pct in zip(zones.ends_m, zones.horizontal_pct, strict=True):
        strain.plot(ends_m, [mean_pct, mean_pct], **_MEAN)
    low_pct, high_pct = strain.get_ylim()
    if high_pct - low_pct < _LEAST_STRAIN_PCT:
        strain.set_ylim(-_LEAST_STRAIN_PCT, _LEAST_STRAIN_PCT)
    strain.set_xlabel(f"Distance along {line_title(explanation.governing.name)} (m)", size=9)
    strain.set_xlim(0, distance_m[-1])
    for panel in (settlement, strain):
        _shade_zones(panel, explanation)


def line_title(name: str) -> str:
    """A line of the zones layer, as it reads in a sentence."""
    return "the worst line across the footprint" if name == "worst" else name


def _new_panels(figure: Figure) -> list[Axes]:
    settlement, strain = figure.subplots(2, 1, sharex=True, height_ratios=(3, 2))
    settlement.margins(y=0.18)  # room for the zones' numbers
    settlement.invert_yaxis()
    settlement.set_ylabel("Settlement (mm)", size=9)
    strain.margins(y=0.12)
    strain.set_ylabel("Horizontal strain\n(%, tension +)", size=9)
    for panel in (settlement, strain):
        panel.ticklabel_format(useOffset=False, style="plain")
        panel.locator_params(nbins=5)
        panel.tick_params(labelsize=8)
        panel.set_title("", y=1)
        panel.grid(color=GRID_COLOUR, linewidth=0.6)
        panel.set_axisbelow(True)
    settlement.legend(
        handles=[
            Patch(color=HOGGING_COLOUR, alpha=_WORST_SHADE, linewidth=0, label="Hogging"),
            Patch(color=SAGGING_COLOUR, alpha=_WORST_SHADE, linewidth=0, label="Sagging"),
            Line2D([], [], label="Mean εh", **_MEAN),
            Line2D([], [], label="Chord", **_CHORD),
            Line2D([], [], label="Δ", **_DELTA),
        ],
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncol=5,
        frameon=False,
        fontsize=8,
        columnspacing=1.0,
        handlelength=1.6,
        handletextpad=0.5,
        borderaxespad=0.1,
    )
    return [settlement, strain]


def _set_margins(figure: Figure) -> None:
    """Fixed, since Matplotlib measures every tick to place what is left to it."""
    width_in, height_in = figure.get_size_inches()
    figure.subplots_adjust(
        0.95 / width_in, 0.48 / height_in, 1 - 0.15 / width_in, 1 - 0.3 / height_in, hspace=0.08
    )
    for panel in figure.axes:
        panel.yaxis.set_label_coords(-0.58 / (width_in - 1.1), 0.5)
        panel.xaxis.set_label_coords(0.5 + 0.4 / width_in, 0.22 / height_in, figure.transFigure)


def _shade_zones(panel: Axes, explanation: Explanation) -> None:
    zones, upright = explanation.governing.zones, panel.get_xaxis_transform()
    for number, (start_m, end_m) in enumerate(zones.ends_m):
        colour = HOGGING_COLOUR if zones.hogging[number] else SAGGING_COLOUR
        shade = to_rgba(colour, _WORST_SHADE if number == explanation.zone else _SHADE)
        # The edge parts two hogging zones, which meet where the trough's limit cuts one.
        panel.add_artist(
            Rectangle((start_m, 0), end_m - start_m, 1, fc=shade, ec="white", transform=upright)
        )


def _number_zones(panel: Axes, explanation: Explanation) -> None:
    for number, ends_m in enumerate(explanation.governing.zones.ends_m):
        panel.text(
            ends_m.mean(),
            0.98,
            str(number + 1),
            transform=panel.get_xaxis_transform(),
            ha="center",
            va="top",
            size=8,
            weight="bold" if number == explanation.zone else "normal",
        )


def _draw_deflection(panel: Axes, explanation: Explanation) -> None:
    """The worst zone's chord, and Δ from there to the ground."""
    zones, worst = explanation.governing.zones, explanation.zone
    ends_m, ends_mm = zones.ends_m[worst], zones.settlement_mm[worst]
    at_m, deflection_mm = zones.deflection_at_m[worst], zones.deflection_mm[worst]
    on_chord_mm = float(np.interp(at_m, ends_m, ends_mm))
    on_ground_mm = on_chord_mm + (-deflection_mm if zones.hogging[worst] else deflection_mm)
    panel.plot(ends_m, ends_mm, marker="o", markersize=3, **_CHORD)
    panel.plot([at_m, at_m], [on_chord_mm, on_ground_mm], **_DELTA)
    # In the legend, where no curve can run through it.
    panel.get_legend().get_texts()[-1].set_text(f"Δ = {deflection_mm:.2f} mm")
