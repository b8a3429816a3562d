"""A layer from any vector file that GDAL reads."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import pyogrio.raw
from pyogrio.errors import DataLayerError, DataSourceError

from ..arrays import IntArray
from ..messages import InputError, Notes, suggest
from ..parsing.values import is_null
from ..study.references import FileReference, refuse_archive_mark
from .filters import filtered
from .layer import Layer
from .major_arcs import handles_with_major_arcs

MAX_FEATURES = 5_000_000

# GDAL's default of 4° would cut 0.3 m inside an arc of 500 m radius.
_ARC_STEP_DEGREES = "0.2"
_gdal_options = threading.Lock()


def read_vectors(file: FileReference, notes: Notes) -> Layer:
    is_drawing = file.path.suffix.lower() == ".dxf"
    refuse_archive_mark(file.path)
    try:
        with _fine_arcs(), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            name = None if is_drawing else _layer_name(file)
            meta, ids, wkb, columns = _read(file, name)
            fields = _fields(file, name, meta, ids, columns)
    except (DataSourceError, DataLayerError, UnicodeError) as error:
        raise InputError(
            f"{file.name}: cannot be read as a layer ({str(error).split(';')[0].strip()}). "
            "Check that it opens in QGIS, and that all of its files are there."
        ) from None
    if wkb is None:
        raise InputError(f"{file.name} has no geometry. Give a layer of points, lines or polygons.")
    if any("Measured (M)" in str(warning.message) for warning in caught):
        notes.warn(f"{file.name}: its M values are not used. Chainage runs from start_chainage.")
    attributes = pd.DataFrame(fields, index=pd.RangeIndex(len(ids)))
    layer = Layer.from_wkb(file.name, str(file), ids, wkb, attributes, meta["crs"])
    if is_drawing and "EntityHandle" in attributes:
        doubtful = attributes["EntityHandle"].fillna("").isin(handles_with_major_arcs(file.path))
        layer = replace(layer, major_arcs=frozenset(layer.ids[doubtful.to_numpy()].tolist()))
    if is_drawing and file.options.get("layername", "entities") != "entities":
        layer = _on_cad_layer(layer, file.options["layername"])
    return filtered(layer, file.options["subset"]) if file.options.get("subset") else layer


@contextmanager
def _fine_arcs() -> Iterator[None]:
    with _gdal_options:
        before = pyogrio.get_gdal_config_option("OGR_ARC_STEPSIZE")
        pyogrio.set_gdal_config_options({"OGR_ARC_STEPSIZE": _ARC_STEP_DEGREES})
        try:
            yield
        finally:
            pyogrio.set_gdal_config_options({"OGR_ARC_STEPSIZE": before})


def _layer_name(file: FileReference) -> str:
    layers = pyogrio.list_layers(file.path)
    names = [str(name) for name, _ in layers]
    if wanted := file.options.get("layername"):
        matches = [name for name in names if name.lower() == wanted.strip().lower()]
        if not matches:
            raise InputError(f'{file.path.name} has no layer "{wanted}". {suggest(wanted, names)}')
        return wanted if wanted in names else matches[0]
    if (number := file.options.get("layerid", "")).isdecimal() and int(number) < len(names):
        return names[int(number)]
    spatial = [str(name) for name, geometry in layers if geometry] or names
    if len(spatial) != 1:
        raise InputError(
            f"{file.name} holds {len(spatial)} layers: {', '.join(spatial)}. "
            f'Name one, as in "{file.name}|layername={next(iter(spatial), "name")}".'
        )
    return spatial[0]


def _read(file: FileReference, layer: str | None) -> Any:
    is_shapefile = file.path.suffix.lower() == ".shp"
    if file.path.suffix.lower() in (".shp", ".gpkg", ".fgb"):  # these know their count
        count = pyogrio.read_info(
            file.path, layer=layer, encoding="ISO-8859-1" if is_shapefile else None
        )["features"]
        if count > MAX_FEATURES:
            raise InputError(
                f"{file.name} has {count:,} features, over the limit of {MAX_FEATURES:,} for a "
                "layer. Clip it to the site."
            )
    options = {"layer": layer, "return_fids": True, "datetime_as_string": True}
    unmarked = is_shapefile and not any(
        file.path.with_suffix(suffix).exists() for suffix in (".cpg", ".CPG")
    )
    try:
        # Text that is valid UTF-8 is all but certain to be UTF-8.
        return pyogrio.raw.read(file.path, encoding="UTF-8" if unmarked else None, **options)
    except UnicodeDecodeError:
        pass
    try:
        return pyogrio.raw.read(file.path, **options)
    except UnicodeDecodeError:
        return pyogrio.raw.read(file.path, encoding="ISO-8859-1", **options)


def _fields(
    file: FileReference, layer: str | None, meta: Any, ids: IntArray, columns: list[np.ndarray]
) -> dict[str, Any]:
    """Each field as it is declared, after a GeoPackage's own id, which QGIS shows as one."""
    fields: dict[str, Any] = {}
    if file.path.suffix.lower() == ".gpkg":
        fields[pyogrio.read_info(file.path, layer=layer).get("fid_column") or "fid"] = ids
    for name, dtype, cells in zip(meta["fields"], meta["dtypes"], columns, strict=True):
        if (
            dtype == "int64"
            and cells.dtype.kind == "f"
            and np.nanmax(np.abs(cells), initial=0) >= 2**53
        ):
            # With a null among them they come as floats, which cannot hold so many digits.
            given = '"{}" IS NOT NULL'.format(name.replace('"', '""'))
            _, own, _, (exact,) = pyogrio.raw.read(
                file.path, layer=layer, columns=[name], where=given, return_fids=True
            )
            fields[name] = pd.Series(exact, own, "Int64").reindex(ids).array
        else:
            fields[name] = _as_declared(cells, dtype)
    return fields


def _as_declared(cells: np.ndarray, dtype: str) -> Any:
    """Whole numbers and booleans arrive as floats where any is null, and dates may come as text."""
    if cells.dtype.kind == "f" and dtype.startswith(("int", "bool")):
        return pd.array(cells, dtype="boolean" if dtype == "bool" else "Int64")
    if dtype.startswith("datetime64"):
        kind = date if dtype == "datetime64[D]" else datetime
        with suppress(ValueError):  # an impossible date stays as it was written
            texts = [None if is_null(cell) else str(cell).replace("/", "-") for cell in cells]
            return pd.Series([text and kind.fromisoformat(text) for text in texts], dtype=object)
        return pd.Series(cells.astype(object), dtype=object)
    return pd.Series(cells, dtype=cells.dtype)


def _on_cad_layer(layer: Layer, wanted: str) -> Layer:
    names = layer.attributes["Layer"].astype(str)
    chosen = (names.str.lower() == wanted.strip().lower()).to_numpy(bool)
    if not chosen.any():
        raise InputError(
            f"{layer.name}: nothing is on that CAD layer. {suggest(wanted, set(names))}"
        )
    return layer[chosen]
