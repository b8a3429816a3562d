"""Any quantity that can be sampled on a grid, drawn as a GeoTIFF, contours and bands."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import FloatArray, GeometryArray
from ..progress import Progress
from ..raster_files import RasterLayout, create_geotiff
from ..site import Site
from .contours import Contours, finish_contours
from .grid import TILE, Grid, Tile
from .levels import Levels
from .tracing import Tracer

Sampler = Callable[[FloatArray, FloatArray], Sequence[FloatArray]]


@dataclass(frozen=True, eq=False)
class ContourMap(Contours):
    """The contours of a raster's first band, in the site's metres."""

    grid: Grid
    peak: float  # the highest cell; NaN if every cell is blank
    peak_place_m: tuple[float, float]
    volume_m3: float  # taking the values as mm, and leaving out blanks


def draw_map(
    grid: Grid,
    reach: GeometryArray,
    sample: Sampler,
    band_names: Sequence[str],
    unit: str,
    levels: Levels,
    site: Site,
    path: Path,
    progress: Progress,
    nodata: float | None = None,
    tile_size: int = TILE,
) -> ContourMap:
    """Write a GeoTIFF to `path` a tile at a time, and contour its first band on the way.

    `reach` holds rectangles in the site's metres. Cells that touch none are never worked out, and
    are 0, so the rectangles must take in the lowest contour. With `nodata`, usually NaN, those
    cells are blank instead. `grid` is usually `Grid.covering(reach, cell_m, site, place)`.

    `sample(x_m, y_m)` is given the centres of some columns, west to east, and of some rows, north
    to south. It returns an array of rows by columns for each of `band_names`, and is called from
    several threads at once. NaN is a blank: contours and bands stop there, with no warning.

    `levels` is `Levels.every(interval, place)` or `Levels.listed(values, majors, place)`.
    A map past the limits on cells, levels or vertices raises InputError.
    """
    tiles = grid.tiles(reach, tile_size)
    elsewhere = 0.0 if nodata is None else np.nan
    layout = RasterLayout(grid.rows, grid.columns, grid.transform(grid.cell), site.crs_wkt)
    tracer = Tracer(grid.rows, grid.columns, tile_size, levels, elsewhere)

    def work_out(tile: Tile) -> FloatArray:
        return _sampled(tile, grid, sample, len(band_names), elsewhere)

    peaks, total = [], 0.0
    with (
        create_geotiff(path, layout, band_names, unit, nodata) as write,
        ThreadPoolExecutor(1) as aside,
    ):
        for number, bands in enumerate(progress.part(0, 0.85).map(work_out, tiles)):
            row, column = tiles[number].rows.start, tiles[number].columns.start
            traced = aside.submit(tracer.add, row, column, bands[0])  # while the tile is compressed
            for band, values in enumerate(bands, 1):
                if nodata is not None:
                    write(band, row, column, np.where(np.isnan(values), nodata, values))
                elif values.any():
                    write(band, row, column, values)
            traced.result()
            if not np.isnan(highest := np.fmax.reduce(bands[0], axis=None)):
                down, along = divmod(int((bands[0] == highest).argmax()), bands.shape[2])
                peaks.append((-float(highest), row + down, column + along))
                total += float(bands[0].sum(dtype=float, where=~np.isnan(bands[0])))

    depth, row, column = min(peaks, default=(-elsewhere, 0, 0))
    (x_m,), (y_m,) = grid.centres_m(range(row, row + 1), range(column, column + 1))
    contours = finish_contours(tracer, levels, grid.transform(grid.cell_m), progress.part(0.85, 1))
    return ContourMap(
        **vars(contours),
        grid=grid,
        peak=-depth,
        peak_place_m=(float(x_m), float(y_m)),
        volume_m3=total / 1000 * grid.cell_m**2,
    )


def _sampled(tile: Tile, grid: Grid, sample: Sampler, count: int, elsewhere: float) -> FloatArray:
    """The tile's bands. Cutting them to the reach makes them the same whatever the tile's size."""
    bands = np.full((count, len(tile.rows), len(tile.columns)), elsewhere, dtype=np.float32)
    if len(tile.reached):
        reached = np.zeros(bands.shape[1:], dtype=bool)
        for top, left, bottom, right in tile.reached.tolist():
            reached[top:bottom, left:right] = True
        (top, left), (bottom, right) = tile.reached[:, :2].min(0), tile.reached[:, 2:].max(0)
        rows, columns = slice(top, bottom), slice(left, right)
        sampled = sample(*grid.centres_m(tile.rows[rows], tile.columns[columns]))
        for band, values in zip(bands, sampled, strict=True):
            np.copyto(band[rows, columns], values, where=reached[rows, columns])
        bands[np.isinf(bands)] = np.nan
    return bands
