"""A [[surface]] section as a source: a raster, or triangles between points or contour lines."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import Delaunay, QhullError

from ..arrays import BoolArray, FloatArray, IntArray, expand
from ..messages import InputError, counted
from ..parsing.unit_names import unit_factor
from ..sources.patches import FieldPatch, Surface
from ..study.sections.surface import SETTLEMENT_MM
from ..study.settings import Settings
from ..units import Quantity
from .attributes import Attributes, check_values
from .cover import NEGLIGIBLE_MM, edge_of, gaps_in, resolving
from .inputs import Inputs
from .layer import Layer
from .raster_fields import raster_patches, surveyed
from .shapes import read_shapes, simple_parts

MAX_POINTS = 1_000_000
_POINTS_ALONG_CONTOURS = 20_000


def read_surface(inputs: Inputs, settings: Settings) -> Surface:
    if settings["to_mm"] == 0:
        raise settings.error("to_mm is 0. Give the factor that makes the values millimetres.")
    if "raster" in settings:
        inputs.warn_unused(settings, ("value", "where"), "it belongs to a layer")
        raster, extremes_mm = surveyed(inputs, settings, settings["to_mm"])
        _check_size(inputs, raster.name, extremes_mm)
        patches = raster_patches(inputs, raster, lambda values, _x, _y: values)
        return Surface(settings.name, tuple(patches), (raster.name,), gaps_in(patches, [raster]))
    if "layer" not in settings:
        raise settings.error("raster is missing. Give a raster, or a layer with a value.")
    layer = read_shapes(inputs, settings)
    xy_m, settlement_mm = _known_places(Attributes(inputs, settings, layer))
    _check_size(inputs, layer.name, np.array([settlement_mm.min(), settlement_mm.max()]))
    if shapely.get_dimensions(layer.geometry).min() == 1:
        inputs.notes.warn(
            f"{layer.name}: settlement is taken as level inside the innermost contours, so the "
            f"peak is {settlement_mm.max():.4g} mm. Give points or a raster to keep the true peak."
        )
    patch = _on_triangles(inputs, layer.name, xy_m, settlement_mm)
    return Surface(settings.name, (patch,), (layer.name,))


def _check_size(inputs: Inputs, name: str, extremes_mm: FloatArray) -> None:
    check_values(SETTLEMENT_MM, extremes_mm, lambda _: name, inputs.notes)
    least_mm, greatest_mm = extremes_mm
    if (size_mm := np.abs(extremes_mm).max()) < 5 * NEGLIGIBLE_MM:
        inputs.notes.warn(
            f"{name}: the largest movement is {size_mm:.3g} mm. Check to_mm: it is 1000 or -1000 "
            "for values in metres."
        )
    if -least_mm > max(greatest_mm, 0):
        inputs.notes.warn(
            f"{name}: the largest movement is {-least_mm:.3g} mm of heave. Settlement is positive "
            "down: check the sign of to_mm."
        )


def _known_places(attributes: Attributes) -> tuple[FloatArray, FloatArray]:
    """Each distinct point or vertex, and its settlement."""
    settings, layer = attributes.settings, attributes.layer
    if (count := shapely.get_num_coordinates(layer.geometry).sum()) > MAX_POINTS:
        raise settings.error(
            f"layer has {count:,} points, over the limit of {MAX_POINTS:,}. Give it as a raster."
        )
    parts, feature = simple_parts(layer.geometry)
    xyz, part = shapely.get_coordinates(parts, include_z=True, return_index=True)
    owner = feature[part]
    if settings["value"] != "z" or (layer.table is not None and layer.table.find("z")):
        xyz[:, 2] = _field_values(attributes)[owner]
    elif not np.nan_to_num(xyz[:, 2]).any():
        raise settings.error(f'value is "z", but {layer.name} has no Z. Name a field instead.')
    xyz[:, 2] *= settings["to_mm"]
    if (empty := np.isnan(xyz[:, 2])).all():
        raise settings.error(f"value is empty throughout {layer.name}. Name another field.")
    if empty.any():
        features = np.unique(owner[empty])
        attributes.inputs.notes.warn(
            f"{layer.where(features[0])}: has no value. The surface is interpolated across it, "
            f"and across {counted(len(features) - 1, 'other')} like it.",
            layer.key,
            layer.ids[features],
        )
    between = _along_lines(xyz, part)
    xyz = np.concatenate([_distinct(layer, xyz[~empty], owner[~empty]), between])
    return xyz[:, :2], xyz[:, 2]


def _field_values(attributes: Attributes) -> FloatArray:
    """As written, since to_mm converts them. A unit in a table's header must bear it out."""
    settings, table = attributes.settings, attributes.layer.table
    field = attributes.field("value")
    if field is None:
        raise settings.missing("value")
    if table is None:
        return attributes.given("value")
    column = table.columns[table.headers.index(field)]
    factor = unit_factor(table.unit(column), Quantity.MOVEMENT)
    if factor and not 0.2 < abs(settings["to_mm"]) / factor < 5:
        raise settings.error(
            f'to_mm is {settings["to_mm"]:g}, but the column "{field}" of {table.name} is in '
            f"{table.unit(column)}. Give {factor:g}, or {-factor:g} if settlement is negative."
        )
    return replace(table, units=[""] * len(table.units)).numbers(column, Quantity.NUMBER)


def _distinct(layer: Layer, xyz: FloatArray, owner: IntArray) -> FloatArray:
    _, first, same = np.unique(
        xyz[:, :2].round(3) @ [1, 1j], return_index=True, return_inverse=True
    )
    if (differs := np.abs(xyz[:, 2] - xyz[first[same], 2]) > NEGLIGIBLE_MM).any():
        other = int(differs.argmax())
        raise InputError(
            f"{layer.where(owner[other])}: gives another value at the same place as number "
            f"{layer.ids[owner[first[same[other]]]]}. Keep only the ground surface, of one stage: "
            "choose it with where."
        )
    return xyz[first]


def _along_lines(xyz: FloatArray, part: IntArray) -> FloatArray:
    """More points along a contour's long sides, so that no triangle cuts across it."""
    side = np.flatnonzero((np.diff(part) == 0) & ~np.isnan(np.diff(xyz[:, 2])))
    change = xyz[side + 1] - xyz[side]
    length_m = np.hypot(change[:, 0], change[:, 1])
    counts = np.ceil(length_m / max(0.5, length_m.sum() / _POINTS_ALONG_CONTOURS)).astype(int)
    which, place = expand((counts - 1).clip(0))
    return xyz[side[which]] + change[which] * ((place + 1) / counts[which])[:, None]


def _on_triangles(
    inputs: Inputs, name: str, xy_m: FloatArray, settlement_mm: FloatArray
) -> FieldPatch:
    (west, south), (east, north) = xy_m.min(axis=0), xy_m.max(axis=0)
    try:
        # From a near origin, or Qhull loses points to rounding.
        triangles = Delaunay(xy_m - [west, south])
    except (QhullError, ValueError):
        raise InputError(
            f"{name}: its points lie in one line, so they make no surface. Give points on both "
            "sides of it."
        ) from None
    between = LinearNDInterpolator(triangles, settlement_mm, fill_value=0.0)
    corners_m = xy_m[triangles.simplices] @ [1, 1j]
    longest_m = np.abs(corners_m - np.roll(corners_m, 1, axis=1)).max(axis=1)
    hull = triangles.convex_hull
    covers = _within_hull(xy_m[np.unique(hull)])

    def field_mm(x_m: FloatArray, y_m: FloatArray) -> FloatArray:
        # For a place beyond a straight side, SciPy would try every triangle in turn.
        inside, found_mm = covers(x_m, y_m), np.zeros(len(x_m))
        found_mm[inside] = between(x_m[inside] - west, y_m[inside] - south)
        return found_mm

    return FieldPatch(
        field_mm,
        (west, south, east, north),
        *resolving(min(np.quantile(longest_m, 0.25), max(east - west, north - south) / 50)),
        edge_of(inputs, name, xy_m[hull], np.abs(settlement_mm[hull]).max(axis=1)),
    )


def _within_hull(xy_m: FloatArray) -> Callable[[FloatArray, FloatArray], BoolArray]:
    """A test for the inside of these points' convex hull, by the side that faces each place."""
    centre = xy_m.mean(axis=0) @ [1, 1j]
    corners = xy_m @ [1, 1j] - centre
    corners = corners[np.argsort(np.angle(corners))]
    bearings, sides = np.angle(corners), np.roll(corners, -1) - corners

    def covers(x_m: FloatArray, y_m: FloatArray) -> BoolArray:
        places = x_m + 1j * y_m - centre
        side = np.searchsorted(bearings, np.angle(places)) - 1
        return ((places - corners[side]) / sides[side]).imag * np.abs(sides[side]) > -1e-6

    return covers
