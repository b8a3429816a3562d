"""What surrounds a map: grid coordinates, a scale bar and a north arrow."""

from __future__ import annotations

import numpy as np
from matplotlib.path import Path

from ..arrays import FloatArray
from .paper import INK, Paper
from .text import plain
from .view import View, round_up

BELOW_MM = 14  # the room that it needs outside the frame
LEFT_MM = 5


def draw_frame(paper: Paper, view: View, metres_per_coordinate: float) -> None:
    left, bottom, right, top = view.frame_mm
    step = round_up(25 * view.m_per_mm / metres_per_coordinate)

    def grid_lines(axis: int) -> list[tuple[float, float]]:
        low, high = np.divide(view.bounds_m[axis::2], metres_per_coordinate)
        values = np.arange(np.ceil(low / step), high / step) * step
        at_mm = view.frame_mm[axis] + (values - low) / (high - low) * view.size_mm[axis]
        return list(zip(values.tolist(), at_mm.tolist(), strict=True))

    eastings, northings = grid_lines(0), grid_lines(1)
    for east, x in eastings:
        paper.line([x, x, np.nan, x, x], [bottom, bottom + 1.5, np.nan, top - 1.5, top], lw=0.5)
        if left + 7 < x < right - 7:
            paper.text(x, bottom - 1, f"{plain(east)} E", 6, ha="center", va="top")
    for north, y in northings:
        paper.line([left, left + 1.5, np.nan, right - 1.5, right], [y, y, np.nan, y, y], lw=0.5)
        if bottom + 7 < y < top - 7:
            paper.text(left - 1, y, f"{plain(north)} N", 6, ha="center", va="bottom", rotation=90)
    x_mm, y_mm = np.meshgrid([x for _, x in eastings], [y for _, y in northings])
    paper.line(x_mm.ravel(), y_mm.ravel(), ls="", marker="+", ms=5, mew=0.3, color="#777777")
    paper.box(view.frame_mm, lw=0.8)


def draw_scale(paper: Paper, view: View, metres_per_unit: float, unit: str, caption: str) -> None:
    """Under the frame, where it can hide nothing."""
    left, bottom, right, _ = view.frame_mm
    length = round_up(18 * view.m_per_mm / metres_per_unit, (1, 2, 4, 5))
    length_mm, y = length * metres_per_unit / view.m_per_mm, bottom - 9
    for part in range(4):
        x = left + 1 + part * length_mm / 4
        paper.box((x, y, x + length_mm / 4, y + 1.2), "white" if part % 2 else INK, lw=0.4)
    for share, after in ((0, ""), (0.5, ""), (1, f" {unit}")):
        x = left + 1 + share * length_mm
        paper.text(x, y + 1.9, plain(share * length) + after, 6, ha="center")
    paper.text(left, y - 3.2, caption, 6.5, weight="bold")

    x, y = right - 3, bottom - 12.5
    for side, fill in ((-1.8, INK), (1.8, "white")):
        blade: FloatArray = np.array([(x, y + 1.6), (x + side, y), (x, y + 7.5), (x, y + 1.6)])
        paper.path(Path(blade, closed=True), fill, INK, lw=0.4)
    paper.text(x - 2.5, y + 3, "Grid north", 6, ha="right")
