"""The one seam for raster files: GDAL's own bindings inside QGIS, rasterio elsewhere.

A stock Windows QGIS has no rasterio, and one from pip loads a second GDAL that can crash it.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType

from ..arrays import FloatArray

BLOCK = 256  # cells along a side of a written tile
GEOTIFF_OPTIONS = {
    "TILED": "YES",
    "BLOCKXSIZE": str(BLOCK),
    "BLOCKYSIZE": str(BLOCK),
    "COMPRESS": "DEFLATE",
    "ZLEVEL": "1",
    "PREDICTOR": "3",
    "INTERLEAVE": "BAND",
    "SPARSE_OK": "TRUE",
    "BIGTIFF": "IF_SAFER",
}

Transform = tuple[float, float, float, float, float, float]  # in GDAL's order
ReadWindow = Callable[[int, int, int, int], FloatArray]  # first row and column, rows, columns
WriteWindow = Callable[[int, int, int, FloatArray], None]  # band from 1, first row and column


@dataclass(frozen=True)
class RasterLayout:
    rows: int
    columns: int
    transform: Transform
    crs_wkt: str | None


@dataclass(frozen=True)
class RasterFile:
    """One band of an open raster. Its scale and offset are applied, and nodata reads as NaN.

    It stays open until it is dropped, and is for one thread at a time.
    """

    layout: RasterLayout
    read: ReadWindow


def backend() -> ModuleType:
    inside_qgis = "qgis.core" in sys.modules
    return import_module(".by_gdal" if inside_qgis else ".by_rasterio", __package__)


def open_raster(path: Path, band: int = 1) -> RasterFile:
    """Raises OSError, as does a read from a damaged file."""
    return backend().open_raster(path, band)


@contextmanager
def create_geotiff(
    path: Path,
    layout: RasterLayout,
    band_names: Sequence[str],
    unit: str,
    nodata: float | None = None,
) -> Iterator[WriteWindow]:
    """A tiled, compressed file of 32-bit floats. Tiles never written read as nodata, or as 0."""
    with backend().create_geotiff(path, layout, band_names, unit, nodata) as write:
        yield write
    # Both libraries can miss a write that fails as the file closes, as on a full disk.
    open_raster(path, len(band_names)).read(layout.rows - 1, layout.columns - 1, 1, 1)
