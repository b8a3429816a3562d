"""The median of a raster over each building and the ground round it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from ...arrays import FloatArray, GeometryArray, IntArray, expand
from ...progress import Progress
from ...raster_files import open_raster
from ...readers.rasters import SiteRaster
from ...site import Site
from .lattice import Lattice

_MOST_CELLS = 100_000  # of one building; a larger one is sampled at every few cells
_BATCH_CELLS = 200_000
_BATCH_BUILDINGS = 2000
_SQUARE_CELLS = 100_000  # that take as long as reading a square
_NEIGHBOURHOOD = 1024  # cells; buildings are taken a square at a time, to read each block once


def medians_round(
    outline: GeometryArray,
    margin_m: float,
    lattice: Lattice,
    paths: Sequence[Path],
    site: Site,
    progress: Progress,
) -> tuple[FloatArray, FloatArray]:
    """For each raster on the lattice, a row of medians and a row of the shares that have data."""
    rasters = [SiteRaster(p.name, open_raster(p), *site.moves(site.crs, p.name)) for p in paths]
    medians, shares = (
        np.full((len(paths), len(outline)), np.nan),
        np.zeros((len(paths), len(outline))),
    )
    bounds_m = shapely.bounds(outline) + margin_m * np.array([-1, -1, 1, 1])
    left, right = ((bounds_m[:, [0, 2]] - lattice.west_m) / lattice.width_m).T
    top, bottom = ((lattice.north_m - bounds_m[:, [3, 1]]) / lattice.height_m).T
    on = np.flatnonzero(
        (right > 0) & (left < lattice.columns) & (bottom > 0) & (top < lattice.rows)
    )
    squares = np.array([left[on], top[on]]) // _NEIGHBOURHOOD
    order = np.lexsort(squares)
    on, new_square = on[order], np.diff(squares[:, order], prepend=np.inf).any(axis=0)
    boxes = np.floor(np.column_stack([top, left, bottom + 1, right + 1])[on]).astype(int)
    cells = (boxes[:, 2:] - boxes[:, :2]).prod(axis=1)
    # Batches are short enough to cancel between, whether the work is cells, outlines or reading.
    cost = cells.clip(_BATCH_CELLS // _BATCH_BUILDINGS, _MOST_CELLS) + new_square * _SQUARE_CELLS
    work = np.cumsum(cost) // _BATCH_CELLS
    for batch in np.unique(work):
        progress.report(batch / (work[-1] + 1))
        some = on[work == batch]
        x_m, y_m, owner = _cell_centres(outline[some], margin_m, boxes[work == batch], lattice)
        for n, raster in enumerate(rasters):
            medians[n, some], shares[n, some] = _medians(raster(x_m, y_m), owner, len(some))
    return medians, shares


def _cell_centres(
    outline: GeometryArray, margin_m: float, boxes: IntArray, lattice: Lattice
) -> tuple[FloatArray, FloatArray, IntArray]:
    """Those within each building's margin; or for one too small to hold any, the one under it."""
    size = boxes[:, 2:] - boxes[:, :2]
    step = np.ceil(np.sqrt(size.prod(axis=1) / _MOST_CELLS)).astype(int)
    rows, columns = (-(-size // step[:, None])).T
    owner, place = expand(rows * columns)
    row = boxes[owner, 0] + place // columns[owner] * step[owner]
    column = boxes[owner, 1] + place % columns[owner] * step[owner]
    ground = shapely.buffer(outline, margin_m)
    shapely.prepare(ground)
    inside = shapely.intersects_xy(ground[owner], lattice.x_m(column), lattice.y_m(row))
    small = np.setdiff1d(np.arange(len(outline)), owner[inside])
    x_m, y_m = shapely.get_coordinates(shapely.point_on_surface(outline[small])).T
    column = np.r_[column[inside], (x_m - lattice.west_m) // lattice.width_m]
    row = np.r_[row[inside], (lattice.north_m - y_m) // lattice.height_m]
    return lattice.x_m(column), lattice.y_m(row), np.r_[owner[inside], small]


def _medians(values: FloatArray, owner: IntArray, count: int) -> tuple[FloatArray, FloatArray]:
    """Of each owner's values; NaN sorts last, so it is the median only where all are NaN."""
    ordered, every = values[np.lexsort((values, owner))], np.bincount(owner, minlength=count)
    first, known = (
        np.cumsum(every) - every,
        np.bincount(owner[np.isfinite(values)], minlength=count),
    )
    return (
        ordered[first + (known - 1).clip(0) // 2] + ordered[first + known // 2]
    ) / 2, known / every
