"""results.gpkg."""

from __future__ import annotations

import json
import warnings
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio.raw
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ..progress import Progress
from ..result_layer import ResultLayer


def write_geopackage(
    path: Path, layers: Mapping[str, ResultLayer], crs_wkt: str | None, progress: Progress
) -> None:
    """Raises OSError if it cannot be written whole."""
    for number, (name, layer) in enumerate(layers.items()):
        progress.report(number / len(layers))
        columns = [_column(layer.fields[field]) for field in layer.fields]
        spatial = layer.geometry is not None
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "'crs' was not provided")  # a site grid has none
                pyogrio.raw.write(
                    str(path),
                    shapely.to_wkb(layer.geometry) if spatial else None,
                    [values for values, _ in columns],
                    [str(field) for field in layer.fields],
                    field_mask=[nulls for _, nulls in columns],
                    gdal_tz_offsets=_time_zones(layer.fields),
                    layer=name,
                    driver="GPKG",
                    geometry_type=layer.geometry_type,
                    promote_to_multi=str(layer.geometry_type).startswith("Multi"),
                    crs=crs_wkt if spatial else None,
                    dataset_options={"VERSION": "1.2"},  # QGIS 3.22 warns of later ones
                )
            # GDAL can miss a write that fails as the file closes, as on a full disk.
            written = pyogrio.read_info(path, layer=name)["features"]
        except (DataSourceError, DataLayerError) as error:
            raise OSError(f"{path.name}: {error}") from None
        if written != len(layer.fields):
            raise OSError(f"{path.name}: the layer {name} was cut short")


def _column(cells: pd.Series) -> tuple[np.ndarray, np.ndarray | None]:
    """The values, and which are null where the values themselves cannot say."""
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "biufM":
        return cells.to_numpy(), None
    if cells.dtype.kind in "biuf":
        return cells.to_numpy(cells.dtype.numpy_dtype, na_value=0), cells.isna().to_numpy()
    values = cells.to_numpy(object, na_value=None)
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {date}:
        return values.astype("datetime64[D]"), None
    if kinds == {datetime}:
        times = [
            time and time.replace(tzinfo=None) - (time.utcoffset() or timedelta())
            for time in values
        ]
        return np.array(times, "datetime64[ms]"), None
    if kinds <= {str}:
        return values, None
    return np.array([_as_text(value) for value in values], dtype=object), None


def _as_text(value: object) -> str | None:
    """The writer has no binary or list fields."""
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, np.ndarray | list | dict):
        return json.dumps(np.asarray(value).tolist(), ensure_ascii=False, default=str)
    return None if value is None else str(value)


def _time_zones(fields: pd.DataFrame) -> dict[str, np.ndarray]:
    """A GeoPackage holds times in UTC, which GDAL marks as 100, or in an unknown zone, 0."""
    return {
        str(name): np.array([100 * bool(getattr(time, "tzinfo", None)) for time in cells])
        for name, cells in fields.items()
        if cells.dtype == object and datetime in map(type, cells.dropna()[:1])
    }
