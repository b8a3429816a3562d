"""What a stage adds to the report. All text is plain, and is escaped when the page is written."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Listing:
    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]  # None and NaN are shown as a dash


@dataclass(frozen=True)
class Plot:
    caption: str
    draw: Callable[[], Figure]  # called only if there is to be a report


@dataclass(frozen=True)
class RasterMap:
    """A raster in its ramp's colours, with its contours if it has any, and the site over it."""

    caption: str
    raster: str  # its name among the results


@dataclass(frozen=True)
class Chapter:
    title: str
    parts: Sequence[str | Listing | Plot | RasterMap]  # text is a paragraph
