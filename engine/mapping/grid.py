"""The raster's grid, and the tiles of it that hold anything."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import FloatArray, GeometryArray, IntArray
from ..messages import InputError
from ..raster_files import BLOCK, Transform
from ..site import Site

TILE = BLOCK
HALO = 2  # cells that a tile borrows from those before it, and so the margin round every reach
FINEST_DEFAULT_CELL_M = 0.25
MAX_CELLS = 1_000_000_000  # within the tiles that are worked out
MAX_SIDE = 500_000  # rows or columns: a GeoTIFF lists even its empty tiles


@dataclass(frozen=True, eq=False)
class Tile:
    rows: range
    columns: range
    reached: IntArray  # top, left, bottom and right of rectangles of its cells; there may be none


@dataclass(frozen=True)
class Grid:
    """Square cells, north up, with corners on multiples of the cell in the results' coordinates."""

    cell: float  # in the results' coordinates
    west_cells: int  # from their origin to the grid's edges
    north_cells: int
    rows: int
    columns: int
    metres_per_coordinate: float
    place: str  # of the `cell` key, for messages

    @classmethod
    def covering(cls, reach: GeometryArray, cell_m: float, site: Site, place: str) -> Grid:
        """The least grid round these rectangles. `place` is where the user can change `cell`."""
        cell = float(f"{cell_m / site.metres_per_coordinate:.12g}")
        bounds_m = shapely.total_bounds(reach) if len(reach) else np.zeros(4)
        west, south, east, north = bounds_m / (cell * site.metres_per_coordinate)
        west, south = math.floor(west) - HALO, math.floor(south) - HALO
        east, north = math.ceil(east) + HALO, math.ceil(north) + HALO
        grid = cls(cell, west, north, north - south, east - west, site.metres_per_coordinate, place)
        if max(grid.rows, grid.columns) > MAX_SIDE:
            raise grid._too_fine(
                f"is {grid.columns:,} by {grid.rows:,} cells, and the limit is {MAX_SIDE:,} a side"
            )
        return grid

    @property
    def cell_m(self) -> float:
        return self.cell * self.metres_per_coordinate

    @property
    def bounds_m(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        west, north, cell_m = self.west_cells, self.north_cells, self.cell_m
        south, east = north - self.rows, west + self.columns
        return west * cell_m, south * cell_m, east * cell_m, north * cell_m

    def transform(self, cell: float) -> Transform:
        """Given `cell`, in the results' coordinates; given `cell_m`, in the site's metres."""
        return self.west_cells * cell, cell, 0.0, self.north_cells * cell, 0.0, -cell

    def centres_m(self, rows: range, columns: range) -> tuple[FloatArray, FloatArray]:
        """x of each column and y of each row."""
        east = self.west_cells + 0.5 + np.arange(columns.start, columns.stop)
        north = self.north_cells - 0.5 - np.arange(rows.start, rows.stop)
        return east * self.cell_m, north * self.cell_m

    def tiles(self, reach: GeometryArray, size: int = TILE) -> list[Tile]:
        """In reading order, the tiles within a halo of any of these rectangles."""
        cells = self._cells_touched(reach)
        last = np.array([self.rows, self.columns]) - 1
        spans = np.c_[(cells[:, :2] - HALO).clip(0), np.minimum(cells[:, 2:] + HALO - 1, last)]
        near: dict[tuple[int, int], list[int]] = defaultdict(list)
        for rectangle, (top, left, bottom, right) in enumerate((spans // size).tolist()):
            for row in range(top * size, bottom * size + 1, size):
                for column in range(left * size, right * size + 1, size):
                    near[row, column].append(rectangle)
                if len(near) * size**2 > MAX_CELLS:
                    raise self._too_fine(f"has over {MAX_CELLS:,} cells to work out, the limit")
        return [
            Tile(
                range(row, min(row + size, self.rows)),
                range(column, min(column + size, self.columns)),
                _not_empty((cells[rectangles] - [row, column, row, column]).clip(0, size)),
            )
            for (row, column), rectangles in sorted(near.items())
        ]

    def _cells_touched(self, reach: GeometryArray) -> IntArray:
        west, south, east, north = shapely.bounds(reach).reshape(-1, 4).T / self.cell_m
        first = np.floor([self.north_cells - north, west - self.west_cells])
        after = np.ceil([self.north_cells - south, east - self.west_cells])
        cells = np.r_[first, after].T.clip(0, [self.rows, self.columns] * 2)
        cells = _not_empty(cells.astype(int))
        return cells[np.diff(cells, axis=0, prepend=-1).any(axis=1)]  # neighbours often coincide

    def _too_fine(self, problem: str) -> InputError:
        return InputError(
            f"{self.place}: with cell = {self.cell_m:g} m the raster {problem}. "
            "Give a larger cell, or split the study."
        )


def _not_empty(rectangles: IntArray) -> IntArray:
    return rectangles[(rectangles[:, 2:] > rectangles[:, :2]).all(axis=1)]


def round_cell_m(largest_m: float, site: Site) -> float:
    """1, 2, 2.5 or 5 times a power of ten, in the results' coordinates, at or under `largest_m`."""
    largest_m = max(largest_m, FINEST_DEFAULT_CELL_M) if math.isfinite(largest_m) else 1.0
    largest = largest_m / site.metres_per_coordinate * (1 + 1e-9)
    power = 10.0 ** math.floor(math.log10(largest))
    cell = max(step * power for step in (1, 2, 2.5, 5) if step * power <= largest)
    return cell * site.metres_per_coordinate
