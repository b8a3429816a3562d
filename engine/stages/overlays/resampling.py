"""A raster's values at the centres of a lattice's cells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import FloatArray, IntArray
from ...raster_files import RasterFile
from ...readers.rasters import SiteRaster
from .lattice import SAME_CELL, Lattice, Window

_MESH_M = 50.0  # over this, a change of projection is straight to well under a millimetre
_MOST_CELLS = 4_000_000  # read at a time


@dataclass(frozen=True)
class Resampled:
    """Bilinear between the raster's cell centres, and NaN if any cell that it needs is a gap.

    Borrowing from the cells that are left would shift sloping terrain sideways, and the shift
    would pass for settlement. For the same reason only a `smooth` raster, such as a movement,
    is carried over the outer half of its edge cells.
    """

    raster: SiteRaster
    lattice: Lattice
    smooth: bool

    def __call__(self, window: Window) -> FloatArray:
        (rows, columns), file = window, self.raster.file
        # Only a mesh is reprojected, since every cell would take minutes.
        down, across = _mesh(rows, self.lattice.height_m), _mesh(columns, self.lattice.width_m)
        row, column = self._place(*np.meshgrid(self.lattice.x_m(across), self.lattice.y_m(down)))
        if corner := _own_corner(
            file, row - (down - down[0])[:, None], column - across + across[0], window
        ):
            return file.read(*corner, len(rows), len(columns))
        row, column = (
            _between(_between(c.T, across, columns).T, down, rows) for c in (row, column)
        )
        last_row, last_column = file.layout.rows - 1, file.layout.columns - 1
        slack = SAME_CELL + 0.5 * self.smooth
        inside = (row >= -slack) & (row <= last_row + slack)
        inside &= (column >= -slack) & (column <= last_column + slack)
        values = np.full(row.shape, np.nan)
        if inside.any():
            row, column = row[inside].clip(0, last_row), column[inside].clip(0, last_column)
            values[inside] = _bilinear(file, row, column)
        return values

    def _place(self, x_m: FloatArray, y_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The raster's row and column, counted from the centre of its first cell."""
        x0, x_column, x_row, y0, y_column, y_row = self.raster.file.layout.transform
        own = np.reshape(self.raster.from_site(x_m.ravel(), y_m.ravel()), (2, *x_m.shape))
        x, y = np.where(np.isfinite(own), own, np.nan)
        area = x_column * y_row - x_row * y_column
        row = ((y - y0) * x_column - (x - x0) * y_column) / area
        return row - 0.5, ((x - x0) * y_row - (y - y0) * x_row) / area - 0.5


def _own_corner(
    file: RasterFile, top: FloatArray, left: FloatArray, window: Window
) -> tuple[int, int] | None:
    """Where the window starts, if the whole mesh agrees that it is of the raster's own cells."""
    corner = np.round([top[0, 0], left[0, 0]])
    aligned = np.abs([top - corner[0], left - corner[1]]).max() <= SAME_CELL
    room = (file.layout.rows - len(window[0]), file.layout.columns - len(window[1]))
    fits = aligned and (corner >= 0).all() and (corner <= room).all()
    return (int(corner[0]), int(corner[1])) if fits else None


def _mesh(cells: range, cell_m: float) -> IntArray:
    return np.unique([*cells[:: max(int(_MESH_M / cell_m), 1)], cells[-1]])


def _between(values: FloatArray, mesh: IntArray, cells: range) -> FloatArray:
    """Rows for every cell, from rows for those of the mesh."""
    place = np.interp(np.asarray(cells), mesh, np.arange(len(mesh)))
    below, steps = place.astype(int), np.diff(values, axis=0, append=values[-1:])
    return values[below] + (place - below)[:, None] * steps[below]


def _bilinear(file: RasterFile, row: FloatArray, column: FloatArray) -> FloatArray:
    above, left = (row + SAME_CELL).astype(int), (column + SAME_CELL).astype(int)
    down, right = row - above, column - left
    top, first = int(above.min()), int(left.min())
    rows = min(int(above.max()) + 2, file.layout.rows) - top
    columns = min(int(left.max()) + 2, file.layout.columns) - first
    if rows * columns > _MOST_CELLS:
        half = above < top + rows // 2 if rows > columns else left < first + columns // 2
        values = np.empty(len(row))
        for some in (half, ~half):
            values[some] = _bilinear(file, row[some], column[some])
        return values
    cells = file.read(top, first, rows, columns).ravel()
    # A place on a row or a column of centres needs nothing from the next, which may be a gap.
    here = (above - top) * columns + left - first
    east, south = right > SAME_CELL, columns * (down > SAME_CELL)
    upper, lower = (cells[n] + right * (cells[n + east] - cells[n]) for n in (here, here + south))
    return upper + down * (lower - upper)
