"""A map's colours: from its bands where they tell all, and otherwise from its raster."""

from __future__ import annotations

from itertools import product

import numpy as np
from matplotlib.colors import to_rgba_array
from matplotlib.image import BboxImage
from matplotlib.transforms import Bbox, TransformedBbox

from ..arrays import FloatArray, IntArray
from ..mapping.contours import Contours
from ..palette import SETTLEMENT_RAMP, Ramp
from ..progress import Progress
from ..raster_files import RasterFile, open_raster
from ..results import Results
from ..sources.patches import FieldSource
from .legend import Entry
from .paper import Paper
from .paths import path_of
from .text import plain
from .view import Box, View

NO_DATA_COLOUR = "#bdbdbd"  # in stripes, as any flat colour could pass for a class
_PIXELS_PER_MM = 6
_WINDOW = 1024  # cells along a side of what is read at a time


def shade(paper: Paper, view: View, results: Results, name: str) -> list[Entry]:
    ramp, contours = results.ramps[name], results.maps.get(name)
    colours = [colour for _, colour, _ in ramp.classes]
    # The band that holds zero is never traced, so bands serve only where it is clear.
    by_bands = contours is not None and colours[int(_class_of(ramp, np.zeros(1))[0])] is None
    may_have_gaps = ramp.classes == SETTLEMENT_RAMP.classes and any(
        source.files for source in results.model.ground.of(FieldSource)
    )
    entries = [_swatch(colour, label) for _, colour, label in ramp.classes]
    blank = False
    if not by_bands or may_have_gaps:
        values = raster_in(view, results, name, paper.progress)
        blank = bool(np.isnan(values).any())
        palette = [(not by_bands and colour) or "none" for colour in colours] + [
            "none",
            NO_DATA_COLOUR,
        ]
        stripes = np.indices(values.shape, dtype=np.int32).sum(axis=0) % 8 == 0
        pixels = np.where(np.isnan(values), len(colours) + stripes, _class_of(ramp, values))
        frame = TransformedBbox(Bbox.from_extents(*view.frame_mm), paper.transform)
        image = BboxImage(frame, interpolation="nearest", origin="upper")
        image.set_data((to_rgba_array(palette) * 255).round().astype(np.uint8)[pixels])
        paper.add(image)
    if contours is not None and by_bands:
        entries = _shade_bands(paper, view, contours, ramp)
    no_data = Entry("No data", area={"fill": "white", "pen": "#999999", "hatch": "/////"})
    return entries + [no_data] * blank


def raster_bounds_m(results: Results, name: str) -> Box:
    layout = _raster(results, name).layout
    west, across, _, north, _, down = (
        np.array(layout.transform) * results.model.site.metres_per_coordinate
    )
    return west, north + down * layout.rows, west + across * layout.columns, north


def raster_in(view: View, results: Results, name: str, progress: Progress) -> FloatArray:
    """The cell under each pixel of the frame. Beyond its edge a contoured map is zero."""
    raster = _raster(results, name)
    west, south, east, north = raster_bounds_m(results, name)
    left, bottom, right, top = view.bounds_m
    across, down = (np.arange(0.5, n) / n for n in (view.size_mm * _PIXELS_PER_MM).astype(int))
    layout = raster.layout
    column = np.floor((left + across * (right - left) - west) / (east - west) * layout.columns)
    row = np.floor((north - top + down * (top - bottom)) / (north - south) * layout.rows)
    values = np.full((len(row), len(column)), np.nan, dtype=np.float32)
    for rows, columns in product(_windows(row, layout.rows), _windows(column, layout.columns)):
        progress.check()
        r, c = row[rows].astype(int), column[columns].astype(int)
        cells = raster.read(int(r[0]), int(c[0]), int(r[-1] - r[0]) + 1, int(c[-1] - c[0]) + 1)
        values[np.ix_(rows, columns)] = cells[np.ix_(r - r[0], c - c[0])]
    if name in results.maps and raster.read(0, 0, 1, 1)[0, 0] == 0:  # its margin says which
        values[(row < 0) | (row >= layout.rows)] = 0
        values[:, (column < 0) | (column >= layout.columns)] = 0
    return values


def _raster(results: Results, name: str) -> RasterFile:
    return open_raster(results.folder / f"{name}.tif")


def _windows(cell: FloatArray, count: int) -> list[IntArray]:
    """The pixels that fall on the raster, grouped by the window that holds their cells."""
    inside = np.flatnonzero((cell >= 0) & (cell < count))
    window = cell[inside] // _WINDOW
    return [inside[window == number] for number in np.unique(window)]


def _shade_bands(paper: Paper, view: View, contours: Contours, ramp: Ramp) -> list[Entry]:
    low = np.nan_to_num(contours.band_from, nan=-np.inf, neginf=-np.inf)
    high = np.nan_to_num(contours.band_to, nan=np.inf, posinf=np.inf)
    # A band is coloured as the end of it that is nearer to still ground.
    inner = np.where(low >= 0, np.nextafter(low, np.inf), np.nextafter(high, -np.inf))
    number = _class_of(ramp, inner)
    edges = np.array([-np.inf, *(top for top, _, _ in ramp.classes[:-1]), np.inf])
    # Where the interval does not fit the classes, the key must give the bands' own limits.
    fits = ((low >= edges[number]) & (high <= edges[number + 1])).all()
    entries = []
    for n, (_, colour, label) in enumerate(ramp.classes):
        these = number == n
        if colour and these.any():
            paper.path(path_of(contours.bands[these], view), colour, lw=0, antialiased=False)
            limits = _limits(low[these].min(), high[these].max())
            entries.append(_swatch(colour, label if fits else limits))
    return entries


def _limits(low: float, high: float) -> str:
    if np.isinf(low) or np.isinf(high):
        return f"Under {plain(high)}" if np.isinf(low) else f"Over {plain(low)}"
    return f"{plain(low)} to {plain(high)}"


def _class_of(ramp: Ramp, values: FloatArray) -> IntArray:
    return np.searchsorted([top for top, _, _ in ramp.classes[:-1]], values)


def _swatch(colour: str | None, label: str) -> Entry:
    return Entry(label, area={"fill": colour or "white", "pen": "#777777"})
