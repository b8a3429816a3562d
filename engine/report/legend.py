"""The key to a map."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .paper import Paper

_ROW_MM = 3.7
_TEXT_SIZE = 6.5


@dataclass(frozen=True)
class Entry:
    label: str
    area: Mapping[str, Any] = field(default_factory=dict)  # the style of a swatch
    line: Mapping[str, Any] = field(default_factory=dict)
    marker: Mapping[str, Any] = field(default_factory=dict)


Legend = dict[str, list[Entry]]  # by heading


def draw_legend(paper: Paper, legend: Legend, left: float, right: float, top: float) -> float:
    """Returns how far down the paper it reaches."""
    y = top
    for heading, entries in legend.items():
        if not entries:
            continue
        y -= 1.3
        for line in paper.wrapped(heading, right - left, 7, 3, "bold"):
            y -= 3.3
            paper.text(left, y, line, 7, weight="bold")
        y -= 0.4
        for entry in entries:
            y -= _ROW_MM
            if entry.area:
                paper.box((left, y - 0.5, left + 7, y + 2.2), **{"lw": 0.3, **entry.area})
            if entry.line:
                paper.line([left, left + 7], [y + 0.85] * 2, **entry.line)
            if entry.marker:
                paper.line([left + 3.5], [y + 0.85], ls="", **entry.marker)
            lines = paper.wrapped(entry.label, right - left - 9, _TEXT_SIZE, 3)
            for number, line in enumerate(lines):
                y -= 2.7 * bool(number)
                paper.text(left + 9, y, line, _TEXT_SIZE)
    return y - 2
