"""Raster files through GDAL's own bindings, whether or not they are set to raise exceptions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ..arrays import FloatArray
from . import GEOTIFF_OPTIONS, RasterFile, RasterLayout, WriteWindow


def _checked(call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Call GDAL quietly, and raise OSError if it fails."""
    gdal.ErrorReset()
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        outcome = call(*arguments, **options)
    except RuntimeError as error:
        raise OSError(str(error)) from None
    finally:
        gdal.PopErrorHandler()
    if gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise OSError(gdal.GetLastErrorMsg())
    return outcome


def open_raster(path: Path, band: int) -> RasterFile:
    dataset = _checked(gdal.Open, str(path))
    if dataset is None or not 1 <= band <= dataset.RasterCount:
        raise OSError(f"it has no band {band}")

    def read(row: int, column: int, rows: int, columns: int) -> FloatArray:
        cells, window = dataset.GetRasterBand(band), (column, row, columns, rows)
        data = _checked(cells.ReadRaster, *window, buf_type=gdal.GDT_Float64)
        scale, offset = float(cells.GetScale() or 1), float(cells.GetOffset() or 0)
        values = np.frombuffer(data) * scale + offset
        if not cells.GetMaskFlags() & gdal.GMF_ALL_VALID:
            mask = _checked(cells.GetMaskBand().ReadRaster, *window, buf_type=gdal.GDT_Byte)
            values[np.frombuffer(mask, np.uint8) == 0] = np.nan
        cells.FlushCache()  # GDAL's cache is QGIS's too, and would fill with a large raster
        return values.reshape(rows, columns)

    transform, crs_wkt = dataset.GetGeoTransform(), dataset.GetProjection() or None
    return RasterFile(
        RasterLayout(dataset.RasterYSize, dataset.RasterXSize, transform, crs_wkt), read
    )


@contextmanager
def create_geotiff(
    path: Path, layout: RasterLayout, band_names: Sequence[str], unit: str, nodata: float | None
) -> Iterator[WriteWindow]:
    size = layout.columns, layout.rows, len(band_names)
    options = [f"{key}={value}" for key, value in GEOTIFF_OPTIONS.items()]
    create = gdal.GetDriverByName("GTiff").Create
    opened = [_checked(create, str(path), *size, gdal.GDT_Float32, options)]

    def write(band: int, row: int, column: int, values: FloatArray) -> None:
        cells, data = opened[0].GetRasterBand(band), values.astype(np.float32).tobytes()
        _checked(cells.WriteRaster, column, row, values.shape[1], values.shape[0], data)
        _checked(cells.FlushCache)

    try:
        opened[0].SetGeoTransform(layout.transform)
        opened[0].SetProjection(layout.crs_wkt or "")
        for band, name in enumerate(band_names, 1):
            opened[0].GetRasterBand(band).SetDescription(name)
            opened[0].GetRasterBand(band).SetUnitType(unit)
            if nodata is not None:
                opened[0].GetRasterBand(band).SetNoDataValue(nodata)
        yield write
    finally:
        _checked(opened.clear)  # dropping the last reference is what closes the file
