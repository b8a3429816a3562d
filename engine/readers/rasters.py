"""A raster as a value at any place on the site, whatever its grid and coordinate system."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, run_starts
from ..messages import InputError
from ..raster_files import RasterFile, RasterLayout, open_raster
from ..site import Move
from ..study.references import FileReference

USUAL_NODATA = (-9999, -99999, -32768, -32767)  # taken as such even where it is not declared
_BLOCK = 512
_BLOCKS_KEPT = 32


def open_input_raster(file: FileReference) -> RasterFile:
    """The first band, or the one chosen as in "heads.tif|band=2"."""

    def unreadable(error: Exception) -> InputError:
        return InputError(
            f"{file.name}: cannot be read as a raster ({error}). Check that it opens in QGIS."
        )

    try:
        raster = open_raster(file.path, int(file.options.get("band", 1)))
    except (OSError, ValueError) as error:
        raise unreadable(error) from None
    if tuple(raster.layout.transform) == (0, 1, 0, 0, 0, 1):
        raise InputError(
            f"{file.name} is not georeferenced. Export it with its position, as a GeoTIFF."
        )

    def read(row: int, column: int, rows: int, columns: int) -> FloatArray:
        try:
            return raster.read(row, column, rows, columns)
        except OSError as error:
            raise unreadable(error) from None

    return replace(raster, read=read)


def corner_at(
    layout: RasterLayout, column: FloatArray, row: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The raster's own coordinates at a place counted in cells from its first corner."""
    x0, x_column, x_row, y0, y_column, y_row = layout.transform
    return x0 + column * x_column + row * x_row, y0 + column * y_column + row * y_row


@dataclass(frozen=True, eq=False)
class SiteRaster:
    """Bilinear between cell centres; NaN outside the raster and in its nodata cells.

    It reads blocks as they are needed, so a large terrain model is never held whole.
    """

    name: str
    file: RasterFile
    into_site: Move
    from_site: Move
    _blocks: OrderedDict[tuple[int, int], FloatArray] = field(
        default_factory=OrderedDict, init=False, repr=False
    )
    _lock: threading.Lock = field(default_factory=threading.Lock, init=False, repr=False)

    def site_at(self, column: FloatArray, row: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self.into_site(*corner_at(self.file.layout, column, row))

    @property
    def cell_m(self) -> float:
        layout = self.file.layout
        column, row = (
            layout.columns / 2 + np.array([0, 1, 0]),
            layout.rows / 2 + np.array([0, 0, 1]),
        )
        x_m, y_m = self.site_at(column, row)
        return float(np.hypot(x_m[1:] - x_m[0], y_m[1:] - y_m[0]).min())

    @property
    def outline(self) -> shapely.Polygon:
        return self.outline_of(0, 0, self.file.layout.columns, self.file.layout.rows)

    def outline_of(self, left: int, top: int, right: int, bottom: int) -> shapely.Polygon:
        """A rectangle of cells, on the site."""
        frame = shapely.box(left, top, right, bottom)
        cells = shapely.get_coordinates(frame.segmentize(frame.length / 100))
        return shapely.Polygon(np.column_stack(self.site_at(*cells.T)))

    def with_cells(self, change: Callable[[FloatArray], FloatArray]) -> SiteRaster:
        """The same raster, with this done to its cells before they are interpolated."""
        read = self.file.read
        return replace(self, file=replace(self.file, read=lambda *window: change(read(*window))))

    def windows(self) -> Iterator[tuple[int, int, int, int]]:
        """The blocks that it reads: first row and column, rows, columns. They overlap by one."""
        for top in range(0, self.file.layout.rows, _BLOCK):
            for left in range(0, self.file.layout.columns, _BLOCK):
                yield self._window(top, left)

    def _window(self, top: int, left: int) -> tuple[int, int, int, int]:
        layout = self.file.layout
        return top, left, min(_BLOCK + 1, layout.rows - top), min(_BLOCK + 1, layout.columns - left)

    def __call__(self, x_m: FloatArray, y_m: FloatArray, outside: float = np.nan) -> FloatArray:
        column, row, inside = self._cells_at(x_m, y_m)
        layout = self.file.layout
        # In cell centres. The outer half of an edge cell holds that cell's value.
        column = (column[inside] - 0.5).clip(0, layout.columns - 1)
        row = (row[inside] - 0.5).clip(0, layout.rows - 1)
        block = (row // _BLOCK).astype(int) * (1 << 24) + (column // _BLOCK).astype(int)
        order = np.argsort(block, kind="stable")
        found = np.empty(len(order))
        for some in np.split(order, run_starts(block[order]))[1:]:
            top, left = (_BLOCK * n for n in divmod(int(block[some[0]]), 1 << 24))
            found[some] = _bilinear(self._block(top, left), row[some] - top, column[some] - left)
        values = np.full(len(x_m), outside)
        values[inside] = found
        return values

    def _cells_at(
        self, x_m: FloatArray, y_m: FloatArray
    ) -> tuple[FloatArray, FloatArray, BoolArray]:
        layout = self.file.layout
        x0, x_column, x_row, y0, y_column, y_row = layout.transform
        x, y = self.from_site(x_m, y_m)
        area = x_column * y_row - x_row * y_column
        with np.errstate(invalid="ignore"):
            column = ((x - x0) * y_row - (y - y0) * x_row) / area
            row = ((y - y0) * x_column - (x - x0) * y_column) / area
        slack = 1e-6  # a line drawn to the very edge is on the raster
        inside = (column >= -slack) & (column <= layout.columns + slack)
        return column, row, inside & (row >= -slack) & (row <= layout.rows + slack)

    def _block(self, top: int, left: int) -> FloatArray:
        with self._lock:
            if (top, left) not in self._blocks:
                cells = self.file.read(*self._window(top, left))
                self._blocks[top, left] = np.pad(cells, ((0, 1), (0, 1)), "edge")
                if len(self._blocks) > _BLOCKS_KEPT:
                    self._blocks.popitem(last=False)
            self._blocks.move_to_end((top, left))
            return self._blocks[top, left]


def _bilinear(cells: FloatArray, row: FloatArray, column: FloatArray) -> FloatArray:
    """Beside a nodata cell, the others share its weight; within it, the answer is NaN."""
    top, left = row.astype(int), column.astype(int)
    down, right = row - top, column - left
    corners = np.array([cells[top + i, left + j] for i in (0, 1) for j in (0, 1)])
    weights = np.array([a * b for a in (1 - down, down) for b in (1 - right, right)])
    known = np.isfinite(corners)
    if known.all():
        return (corners * weights).sum(axis=0)
    own_cell_known = known[weights.argmax(axis=0), np.arange(len(row))]
    total = (np.where(known, corners, 0) * weights).sum(axis=0)
    return total / np.where(own_cell_known, (weights * known).sum(axis=0), np.nan)
