"""The grid on which rasters are compared."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ...arrays import FloatArray
from ...raster_files import BLOCK, RasterLayout
from ...readers.rasters import SiteRaster
from ...site import Site
from ...study.settings import Settings

MAX_CELLS = 5_000_000_000
_WINDOW = (2 * BLOCK, 4 * BLOCK)
SAME_CELL = 1e-4  # of a cell

Window = tuple[range, range]  # rows and columns


@dataclass(frozen=True)
class Lattice:
    """North up, in the site's metres."""

    west_m: float
    north_m: float
    width_m: float  # of a cell
    height_m: float
    rows: int
    columns: int

    def x_m(self, columns: range | np.ndarray) -> FloatArray:
        return self.west_m + (np.asarray(columns) + 0.5) * self.width_m

    def y_m(self, rows: range | np.ndarray) -> FloatArray:
        return self.north_m - (np.asarray(rows) + 0.5) * self.height_m

    def windows(self) -> list[Window]:
        return [
            (
                range(self.rows)[top : top + _WINDOW[0]],
                range(self.columns)[left : left + _WINDOW[1]],
            )
            for top in range(0, self.rows, _WINDOW[0])
            for left in range(0, self.columns, _WINDOW[1])
        ]

    def layout(self, site: Site) -> RasterLayout:
        west, north, width, height = (
            length_m / site.metres_per_coordinate
            for length_m in (self.west_m, self.north_m, self.width_m, self.height_m)
        )
        transform = (west, width, 0.0, north, 0.0, -height)
        return RasterLayout(self.rows, self.columns, transform, site.crs_wkt)


def lattice_for(rasters: Sequence[SiteRaster], site: Site, settings: Settings) -> Lattice:
    """Over the ground that they all cover, with the finest one's cells."""
    shared = shapely.intersection_all([raster.outline for raster in rasters])
    if not shared.area > 0:
        one, other = (
            f"{raster.name} is near {site.describe(*raster.outline.centroid.coords[0])}"
            for raster in (rasters[0], rasters[-1])
        )
        raise settings.error(
            f"before and after do not overlap: {one}, and {other}. Check their coordinate systems."
        )
    finest = min(rasters, key=lambda raster: round(raster.cell_m, 3))
    x0_m, y0_m, width_m, height_m = _own_cells(finest, site) or _round_cells(finest, site)
    west_m, south_m, east_m, north_m = shared.bounds
    left = math.floor((west_m - x0_m) / width_m + SAME_CELL)
    top = math.floor((y0_m - north_m) / height_m + SAME_CELL)
    columns = max(math.ceil((east_m - x0_m) / width_m - SAME_CELL) - left, 1)
    rows = max(math.ceil((y0_m - south_m) / height_m - SAME_CELL) - top, 1)
    if rows * columns > MAX_CELLS:
        raise settings.error(
            f"{finest.name} makes {rows * columns:,} cells, and the limit is {MAX_CELLS:,}. "
            "Clip it to the site, or resample it to a larger cell."
        )
    return Lattice(x0_m + left * width_m, y0_m - top * height_m, width_m, height_m, rows, columns)


def _own_cells(raster: SiteRaster, site: Site) -> tuple[float, float, float, float] | None:
    """A corner and the cell's sides, if the raster is already square to the site's grid."""
    layout, scale = raster.file.layout, site.metres_per_coordinate
    x0, width, _, y0, _, height = layout.transform
    column, row = np.array([0.0, layout.columns, 0.0]), np.array([0.0, 0.0, layout.rows])
    square_m = np.array([x0 + column * width, y0 + row * height]) * scale
    if np.abs(raster.site_at(column, row) - square_m).max() > SAME_CELL * raster.cell_m:
        return None
    return x0 * scale, y0 * scale, abs(width) * scale, abs(height) * scale


def _round_cells(raster: SiteRaster, site: Site) -> tuple[float, float, float, float]:
    cell_m = float(f"{raster.cell_m / site.metres_per_coordinate:.2g}") * site.metres_per_coordinate
    return 0.0, 0.0, cell_m, cell_m
