"""Settlement from a raster: nothing beyond its edge, and empty in any gap that matters.

A region of nodata whose whole rim is still is taken as still too: that is how most programs
write the far field. Any other region is a gap. The raster is read a block at a time.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import ndimage
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..arrays import BoolArray, FloatArray, IntArray
from ..messages import InputError
from ..sources.patches import FieldPatch
from ..study.settings import Settings
from .cover import NEGLIGIBLE_MM, edge_of, resolving, warn_of_gap
from .inputs import Inputs
from .rasters import USUAL_NODATA, SiteRaster

MAX_RASTER_CELLS = 2_000_000_000

ToSettlement = Callable[[FloatArray, FloatArray, FloatArray], FloatArray]  # of values, x and y
Corner = tuple[int, int]  # a block's first row and column


def surveyed(inputs: Inputs, settings: Settings, factor: float) -> tuple[SiteRaster, FloatArray]:
    """The section's raster times a factor, and its least and greatest value."""
    given = inputs.raster(settings, "raster")
    if (count := given.file.layout.rows * given.file.layout.columns) > MAX_RASTER_CELLS:
        raise settings.error(
            f"raster has {count:,} cells, over the limit of {MAX_RASTER_CELLS:,}. "
            "Clip it to the site, or make it coarser."
        )

    def is_void(cells: FloatArray) -> BoolArray:
        return np.isin(cells, USUAL_NODATA) | (np.abs(cells) > 1e29)

    least, greatest = np.inf, -np.inf
    for window in given.windows():
        cells = given.file.read(*window)
        if (void := is_void(cells)).any():
            inputs.notes.warn(
                f"{given.name} holds {cells[void][0]:g}, which is taken as nodata. Declare it so."
            )
        known = cells[~void & ~np.isnan(cells)] * factor
        least, greatest = known.min(initial=least), known.max(initial=greatest)
    if least > greatest:
        raise InputError(f"{given.name} holds nothing but nodata. Check the file and its band.")
    raster = given.with_cells(lambda cells: np.where(is_void(cells), np.nan, cells) * factor)
    return raster, np.array([least, greatest])


def raster_patches(inputs: Inputs, raster: SiteRaster, to_mm: ToSettlement) -> list[FieldPatch]:
    """The one patch that holds its movement, or none if it is zero throughout."""
    is_gap, gap_at, used = _gaps_and_extent(raster, to_mm)
    if not len(used):
        return []
    if gap_at:
        warn_of_gap(inputs, raster.name, *gap_at)

    def read(top: int, left: int, rows: int, columns: int) -> FloatArray:
        cells = raster.file.read(top, left, rows, columns)
        if (top, left) not in is_gap:
            return cells
        void = np.isnan(cells)
        return np.where(void & ~is_gap[top, left][ndimage.label(void)[0]], 0.0, cells)

    filled = replace(raster, file=replace(raster.file, read=read))
    # Interpolation carries a value half a cell beyond its own.
    west, south, east, north = raster.outline_of(
        *used.min(axis=0) - 1, *used.max(axis=0) + 2
    ).bounds
    return [
        FieldPatch(
            lambda x_m, y_m: to_mm(filled(x_m, y_m, outside=0.0), x_m, y_m),
            (west, south, east, north),
            *resolving(raster.cell_m),
            edge_of(inputs, raster.name, *_border(raster, to_mm)),
        )
    ]


def _gaps_and_extent(
    raster: SiteRaster, to_mm: ToSettlement
) -> tuple[dict[Corner, BoolArray], tuple[float, float] | None, IntArray]:
    """Which of each block's nodata regions are gaps, a place beside the worst, and some cells
    (column, row) whose bounds hold every gap and every value but zero."""
    regions: dict[Corner, IntArray] = {}  # each block's labels, numbered through the raster
    seams: dict[tuple[str, int, int], IntArray] = {}
    joined, moving, used = [np.zeros((2, 0), int)], [np.zeros(0, int)], [np.zeros((0, 2), int)]
    count, worst_mm, worst_at = 1, 0.0, None
    for top, left, rows, columns in raster.windows():
        cells = raster.file.read(top, left, rows, columns)
        void = np.isnan(cells)
        used.append(_corners(~void & (cells != 0), top, left))
        if not void.any():
            continue
        labels, found = ndimage.label(void)
        regions[top, left] = np.r_[0, count + np.arange(found)]
        labels, count = regions[top, left][labels], count + found
        # A block shares its last row and column with the next, which joins regions across them.
        for key, line in ((("row", top, left), labels[0]), (("column", top, left), labels[:, 0])):
            if key in seams:
                joined.append(np.unique([seams.pop(key), line], axis=1))
        seams["row", top + rows - 1, left] = labels[-1].copy()
        seams["column", top, left + columns - 1] = labels[:, -1].copy()

        row, column = np.nonzero(ndimage.binary_dilation(void) & ~void & (cells != 0))
        x_m, y_m = raster.site_at(left + column + 0.5, top + row + 0.5)
        rim_mm = np.nan_to_num(np.abs(to_mm(cells[row, column], x_m, y_m)), nan=NEGLIGIBLE_MM)
        lively = np.zeros_like(void)
        lively[row, column] = rim_mm >= NEGLIGIBLE_MM
        moving.append(np.unique(labels[ndimage.binary_dilation(lively) & void]))
        if lively.any() and rim_mm.max() > worst_mm:
            worst_mm, worst_at = rim_mm.max(), (x_m[rim_mm.argmax()], y_m[rim_mm.argmax()])

    pairs = np.concatenate(joined, axis=1)
    links = coo_matrix((np.ones(pairs.shape[1]), tuple(pairs)), (count, count))
    whole = connected_components(links, directed=False)[1]
    gap = np.isin(whole, whole[np.concatenate(moving)])
    is_gap = {corner: gap[labels] for corner, labels in regions.items()}
    for top, left, rows, columns in raster.windows():
        if (top, left) in is_gap and is_gap[top, left].any():
            used.append(np.array([[left, top], [left + columns - 1, top + rows - 1]]))
    return is_gap, worst_at, np.concatenate(used)


def _corners(chosen: BoolArray, top: int, left: int) -> IntArray:
    columns, rows = (np.flatnonzero(chosen.any(axis=axis)) for axis in (0, 1))
    if not len(rows):
        return np.zeros((0, 2), int)
    return np.column_stack([left + columns[[0, -1]], top + rows[[0, -1]]])


def _border(raster: SiteRaster, to_mm: ToSettlement) -> tuple[FloatArray, FloatArray]:
    """The outer side of each cell round the raster, and the settlement in that cell."""
    rows, columns = raster.file.layout.rows, raster.file.layout.columns
    ends, values = [], []
    for row, column, down, across in (
        (0, 0, 0, columns),
        (rows, 0, 0, columns),
        (0, 0, rows, 0),
        (0, columns, rows, 0),
    ):
        first = min(row, rows - 1), min(column, columns - 1)
        values.append(raster.file.read(*first, down or 1, across or 1).ravel())
        steps: FloatArray = np.arange(down + across + 1.0)
        x_m, y_m = raster.site_at(column + steps * float(across > 0), row + steps * float(down > 0))
        corners_m = np.column_stack([x_m, y_m])
        ends.append(np.stack([corners_m[:-1], corners_m[1:]], axis=1))
    ends_m = np.concatenate(ends)
    return ends_m, to_mm(np.concatenate(values), *ends_m.mean(axis=1).T)
