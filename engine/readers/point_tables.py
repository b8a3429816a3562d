"""A layer from a table that has coordinates."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ..arrays import FloatArray
from ..messages import InputError, Notes
from ..parsing.unit_names import unit_factor
from ..parsing.values import to_numbers
from ..study.references import FileReference
from ..units import Quantity
from .layer import Layer
from .tables import Table, read_table

_GRID = (
    ("x", "easting", "east", "eastings", "x_coord", "x_coordinate", "point_x", "e"),
    ("y", "northing", "north", "northings", "y_coord", "y_coordinate", "point_y", "n"),
)
_DEGREES = ("longitude", "lon", "long", "lng"), ("latitude", "lat")
_WKT = ("wkt", "geometry", "geometry_wkt")


def read_point_table(file: FileReference, notes: Notes, metres_per_unit: float) -> Layer:
    table = _table(file, notes, metres_per_unit)
    attributes = pd.DataFrame(
        {header: _typed(cells) for header, cells in zip(table.headers, table.values, strict=True)}
    )
    ids = np.array(table.row_numbers)
    layer = Layer(
        table.name, str(file), ids, np.full(len(ids), None), attributes, None, table=table
    )
    if wkt := table.find(*_WKT):
        texts = [str(cell) if cell else None for cell in table.cells(wkt)]
        return replace(layer, geometry=shapely.from_wkt(texts, on_invalid="ignore"))
    for names, crs in ((_GRID, None), (_DEGREES, "EPSG:4326")):
        east, north = (table.find(*axis) or _ending_in(table, axis) for axis in names)
        if east and north:
            coordinates = [_coordinate(table, east), _coordinate(table, north)]
            placed = np.isfinite(coordinates).all(axis=0)
            if height := table.find("z"):
                coordinates.append(_height(table, height))
            geometry = shapely.points(np.column_stack(coordinates))
            geometry[~placed] = None
            unit_m = unit_factor(table.unit(east), Quantity.LENGTH) if table.unit(east) else None
            return replace(layer, geometry=geometry, crs_wkt=crs, metres_per_coordinate=unit_m)
    raise InputError(
        f"{table.name} has no coordinates. Name two of its columns x and y, or longitude and "
        f"latitude. Its columns are: {', '.join(table.headers[:20])}."
    )


def _table(file: FileReference, notes: Notes, metres_per_unit: float) -> Table:
    try:
        return read_table(str(file), notes, (*_GRID[0], *_DEGREES[0], *_WKT), metres_per_unit)
    except InputError:
        # Names such as "pnt_lon" cannot mark the header, which must then be the first row.
        with suppress(InputError):
            table = read_table(str(file), notes, (), metres_per_unit)
            if _ending_in(table, (*_GRID[0], *_DEGREES[0])):
                return table
        raise


def _ending_in(table: Table, names: tuple[str, ...]) -> str | None:
    """The one column such as "pnt_lon"."""
    endings = tuple(f"_{name}" for name in names if len(name) > 2)
    matches = [column for column in table.columns if column.endswith(endings)]
    return matches[0] if len(matches) == 1 else None


def _coordinate(table: Table, column: str) -> FloatArray:
    """As written: the coordinate system, not the study's unit, says what it is in."""
    return replace(table, units=[""] * len(table.units)).numbers(column, Quantity.NUMBER)


def _height(table: Table, column: str) -> FloatArray:
    return table.numbers(column, Quantity.LENGTH) / table.metres_per_unit


def _typed(cells: list[object]) -> pd.Series:
    """A column as numbers where that loses nothing, else as text."""
    texts = ["" if cell is None else str(cell).strip() for cell in cells]
    distinct = set(texts) - {""}
    if distinct and all(re.fullmatch(r"-?(0|[1-9]\d{0,14})", text) for text in distinct):
        return pd.Series([int(text) if text else None for text in texts], dtype="Int64")
    if distinct and all(
        re.fullmatch(r"-?(0|[1-9]\d{0,14})([.,]\d+)?([eE][-+]?\d+)?", t) for t in distinct
    ):
        try:
            return pd.Series(to_numbers(texts, Quantity.NUMBER, str))
        except InputError:
            pass  # an ambiguous comma stays as it was typed
    return pd.Series([text or None for text in texts], dtype=object)
