"""results.gpkg."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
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
    return cells.to_numpy(object, na_value=None), None
