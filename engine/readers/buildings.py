"""[buildings]. One building's bad value is flagged, and never stops the rest or drops it."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ..arrays import BoolArray, FloatArray, GeometryArray, TextArray
from ..damage.beam import Beams
from ..damage.buildings import Buildings, Rules
from ..flags import Flags
from ..messages import InputError, counted
from ..parsing.values import is_null
from ..sources.ground import Foundations
from ..study.settings import Settings
from .attributes import Attributes
from .inputs import Inputs
from .layer import Layer, warn_of_flag
from .shapes import DIMENSIONS, finite, from_drawing, is_drawing, polygons_of, simple_parts
from .terrain import Terrain

_SMALLEST_M = 0.3  # across; any less has no facade
_LIKELY_DEPTH_M = (-3.0, 60.0)


def read_buildings(
    inputs: Inputs, settings: Settings, terrain: Terrain | None, settles: bool
) -> tuple[Buildings, Layer]:
    layer = inputs.layer(settings)
    if is_drawing(layer):
        layer = from_drawing(inputs, settings, layer, [DIMENSIONS["line"], DIMENSIONS["polygon"]])
    fields, flags = Attributes(inputs, settings, layer), Flags(len(layer))
    outline, names = _outlines(layer, flags), _names(fields, flags)

    height_m = _lenient(fields, "height", flags)
    by_storeys_m = _lenient(fields, "storeys", flags) * _lenient(fields, "storey_height", flags)
    height_m = np.where(np.isnan(height_m), by_storeys_m, height_m)
    flags.add("default_height", np.isnan(height_m) & settles)  # only the strain needs a height
    height_m = np.nan_to_num(height_m, nan=settings["default_height"])
    found = _foundations(fields, outline, terrain, flags)
    height_m += np.where(np.isnan(found.level_m), found.depth_m, 0)

    buildings = Buildings(
        names,
        outline,
        Beams(height_m, _lenient(fields, "e_over_g", flags), _lenient(fields, "poisson", flags)),
        found,
        _marked(fields, "protected", flags),
        _marked(fields, "sensitive", flags),
        flags,
        Rules(settings["trough_limit"], settings["cutoff"], int(settings["acceptable"])),
    )
    for flag, marked in flags.raised.items():
        warn_of_flag(inputs.notes, layer, flag, marked)
    return buildings, layer


def _outlines(layer: Layer, flags: Flags) -> GeometryArray:
    outline = np.where(finite(layer.geometry), layer.geometry, np.array(None))
    raised = shapely.has_z(outline)
    outline[raised] = shapely.force_2d(outline[raised])
    dimension = shapely.get_dimensions(outline)
    mixed = shapely.get_type_id(outline) == shapely.GeometryType.GEOMETRYCOLLECTION
    broken = (dimension == 2) & (mixed | ~shapely.is_valid(outline))
    for index in np.flatnonzero(broken):
        outline[index] = polygons_of(outline[index])
    for index in np.flatnonzero(dimension == 1):
        parts = simple_parts(outline[[index]])[0]
        parts = parts[shapely.length(parts) > 0]
        if len(parts) != 1 or mixed[index]:
            outline[index] = shapely.line_merge(shapely.MultiLineString(list(parts)))
    bounds_m = shapely.bounds(outline)
    outline[~(np.hypot(*(bounds_m[:, 2:] - bounds_m[:, :2]).T) >= _SMALLEST_M)] = None
    missing = shapely.is_missing(outline)
    if missing.all():
        raise InputError(
            f"{layer.name}: no feature is a polygon or a line. Give the buildings' footprints; "
            "the movement at points is what [points] gives."
        )
    flags.add("repaired", (broken | np.isin(layer.ids, layer.salvaged)) & ~missing)
    flags.add("no_outline", missing)
    return outline


def _names(fields: Attributes, flags: Flags) -> TextArray:
    """Each building's own name, by which the other layers refer to it."""
    layer, field = fields.layer, fields.field("id")
    rows = np.arange(1, len(layer) + 1)
    if field is None:
        return rows
    cells = layer.attributes[field]
    if cells.dtype.kind in "iuf" and cells.is_unique and (cells % 1 == 0).fillna(False).all():
        return cells.to_numpy(dtype=np.int64)
    names = pd.Series([_as_name(cell) for cell in cells.tolist()], dtype=object)
    empty = names.isna().to_numpy()
    repeated = names.duplicated(keep=False).to_numpy() & ~empty
    flags.add("no_id", empty)
    flags.add("duplicate_id", repeated)
    unique = names.to_numpy(copy=True)
    for index in np.flatnonzero(empty | repeated):
        unique[index] = (
            f"row {rows[index]}" if empty[index] else f"{unique[index]} (row {rows[index]})"
        )
    return unique


def _as_name(cell: object) -> str | None:
    if not (isinstance(cell, str) and cell.strip()) and is_null(cell):
        return None
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _lenient(fields: Attributes, key: str, flags: Flags) -> FloatArray:
    """A key's values, with its default or NaN where a field is empty or impossible."""
    parameter = fields.settings.section[key]
    unreadable: list[int] = []
    values = fields.given(key, unreadable)
    low, high = parameter.limits
    if key == "foundation_depth":
        values = _without_minus(fields, values, high)
    # Where a size must be above zero, zero is how a table says that it is not known.
    unknown = (values == 0) & (low > 0)
    impossible = ((values < low) | (values > high)) & ~unknown
    impossible[unreadable] = True
    if (
        impossible.any()
        and not (np.isfinite(values) & ~impossible & ~unknown).any()
        and len(values) > 1
    ):
        first = int(impossible.argmax())
        cell = fields.layer.attributes[fields.field(key)].iloc[first]
        raise InputError(
            f'{fields.layer.where(first)}, field "{fields.field(key)}": "{cell}" is not a possible '
            f"{key}, and nor is any other value in the field. Check its unit, or name another."
        )
    flags.add(f"unreadable_{key}", impossible)
    values = np.where(impossible | unknown, np.nan, values)
    return (
        values if parameter.default is None else np.nan_to_num(values, nan=float(parameter.default))
    )


def _without_minus(fields: Attributes, depth_m: FloatArray, deepest_m: float) -> FloatArray:
    negative, layer = (depth_m < 0) & (depth_m >= -deepest_m), fields.layer
    if negative.any():
        fields.inputs.notes.warn(
            f"{layer.name}: foundation_depth is negative for "
            f"{counted(int(negative.sum()), 'building')}, and is taken as that far below the "
            "ground. If it is a level, give foundation_level.",
            layer.key,
            layer.ids[negative],
        )
    return np.abs(depth_m)


def _marked(fields: Attributes, key: str, flags: Flags) -> BoolArray:
    """What is neither yes nor no, such as a grade of listing, is safer taken as yes."""
    unclear: list[int] = []
    marked = fields.yes_no(key, unclear)
    marked[unclear] = True
    flags.add(f"assumed_{key}", np.array(unclear, dtype=int))
    return marked


def _foundations(
    fields: Attributes, outline: GeometryArray, terrain: Terrain | None, flags: Flags
) -> Foundations:
    settings, layer = fields.settings, fields.layer
    depth_m, level_m = _lenient(fields, "foundation_depth", flags), np.full(len(layer), np.nan)
    # A depth that the study states rules over a field that merely has the other key's name.
    if "foundation_level" in settings or "foundation_depth" not in settings:
        level_m = _lenient(fields, "foundation_level", flags)
    levelled = np.flatnonzero(np.isfinite(level_m) & shapely.is_geometry(outline))
    if not len(levelled):
        return Foundations(depth_m, level_m)
    if terrain is None:
        raise fields.inputs.study.general.missing(
            "ground_level", ", and foundation_level is a level"
        )
    x_m, y_m = shapely.get_coordinates(shapely.centroid(outline[levelled])).T
    depth_m[levelled] = terrain.level_m(x_m, y_m) - level_m[levelled]
    flags.add("no_ground_level", np.isnan(depth_m))
    if (odd := (depth_m < _LIKELY_DEPTH_M[0]) | (depth_m > _LIKELY_DEPTH_M[1])).any():
        first = int(odd.argmax())
        fields.inputs.notes.warn(
            f"{layer.where(first)}: foundation_level puts it {abs(depth_m[first]):.1f} m "
            f"{'below' if depth_m[first] > 0 else 'above'} the ground "
            f"({counted(int(odd.sum()), 'such building')}). "
            "Check the datum, and give a depth as foundation_depth.",
            layer.key,
            layer.ids[odd],
        )
    return Foundations(depth_m, level_m)
