"""Raster files through rasterio."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from rasterio.errors import NotGeoreferencedWarning
from rasterio.windows import Window

from ..arrays import FloatArray
from . import GEOTIFF_OPTIONS, RasterFile, RasterLayout, WriteWindow

_CACHE_BYTES = 64 << 20  # GDAL would otherwise keep a twentieth of the machine's memory


def open_raster(path: Path, band: int) -> RasterFile:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", NotGeoreferencedWarning)
        dataset = rasterio.open(path)
    # For some formats rasterio promises the identity and gives whatever was in memory.
    unplaced = any(warning.category is NotGeoreferencedWarning for warning in caught)
    transform = (0, 1, 0, 0, 0, 1) if unplaced else dataset.transform.to_gdal()
    if not 1 <= band <= dataset.count:
        raise OSError(f"it has no band {band}")

    def read(row: int, column: int, rows: int, columns: int) -> FloatArray:
        with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
            cells = dataset.read(band, window=Window(column, row, columns, rows), masked=True)
        values = cells.astype(float).filled(np.nan)
        return values * dataset.scales[band - 1] + dataset.offsets[band - 1]

    crs_wkt = dataset.crs.to_wkt() if dataset.crs else None
    layout = RasterLayout(dataset.height, dataset.width, transform, crs_wkt)
    return RasterFile(layout, read)


@contextmanager
def create_geotiff(
    path: Path, layout: RasterLayout, band_names: Sequence[str], unit: str, nodata: float | None
) -> Iterator[WriteWindow]:
    with (
        rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES),
        rasterio.open(
            path,
            "w",
            driver="GTiff",
            height=layout.rows,
            width=layout.columns,
            count=len(band_names),
            dtype="float32",
            crs=layout.crs_wkt,
            transform=rasterio.Affine.from_gdal(*layout.transform),
            nodata=nodata,
            **GEOTIFF_OPTIONS,
        ) as dataset,
    ):
        dataset.descriptions = tuple(band_names)
        dataset.units = (unit,) * len(band_names)

        def write(band: int, row: int, column: int, values: FloatArray) -> None:
            window = Window(column, row, values.shape[1], values.shape[0])
            dataset.write(values.astype(np.float32, copy=False), band, window=window)

        yield write
