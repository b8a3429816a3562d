"""Figures of the readings."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .comparison import Comparison
from .triggers import COLOURS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKERS = {"green": "o", "amber": "s", "red": "^"}  # so that they differ without colour
_TRACED = 8


def measured_against_predicted(compared: Comparison) -> Figure:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.6), layout="constrained")
    axes, known = figure.subplots(), compared.worst_first
    predicted_mm = compared.predicted_mm[known]
    span_mm = np.linspace(min(predicted_mm.min(), 0), max(predicted_mm.max(), 1) * 1.05, 400)
    axes.plot(span_mm, span_mm, color="black", linewidth=1, label="As predicted")
    for state, level_mm in zip(("amber", "red"), compared.triggers.levels_mm(span_mm), strict=True):
        label = f"{state.capitalize()} level"
        axes.plot(span_mm, level_mm, "--", color=COLOURS[state], linewidth=1.4, label=label)
    for state, marker in _MARKERS.items():
        chosen = compared.states == state
        axes.scatter(
            compared.predicted_mm[chosen],
            compared.measured_mm[chosen],
            s=24 if len(known) < 500 else 6,
            color=COLOURS[state],
            marker=marker,
            linewidths=0,
            zorder=3,
            rasterized=True,
            label=f"{state.capitalize()} ({chosen.sum():,})",
        )
    axes.set(xlabel="Predicted settlement (mm)", ylabel="Measured settlement (mm)")
    axes.grid(color="0.9")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def history(compared: Comparison) -> Figure:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes, readings = figure.subplots(), compared.readings
    traced, days = compared.worst_first[:_TRACED], np.array(readings.dates, "datetime64[D]")
    lines = []
    for series_mm, marker in zip(readings.series_mm[:, traced].T, "os^vDPX*", strict=False):
        read = np.isfinite(series_mm)
        lines += axes.plot(days[read], series_mm[read], marker=marker, markersize=4, linewidth=1)
    locator = AutoDateLocator()
    axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    axes.set(ylabel="Measured settlement (mm)")
    axes.invert_yaxis()
    axes.grid(color="0.9")
    # Names are set afterwards: Matplotlib drops one that starts with _, and typesets one with $.
    legend = axes.legend(
        lines, ["-"] * len(lines), loc="upper left", bbox_to_anchor=(1, 1), frameon=False
    )
    for text, index in zip(legend.get_texts(), traced, strict=True):
        text.set(text=compared.name(index)[:24], parse_math=False)
    return figure
