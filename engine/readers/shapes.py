"""The kinds of geometry that a key takes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..arrays import BoolArray, GeometryArray, IntArray
from ..messages import InputError, counted
from ..study.settings import Settings
from .inputs import Inputs
from .layer import Layer

DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}

_ADVICE = {
    ("tunnel", 2): "Give its centre line. A cut-and-cover tunnel or a station box is a [[shaft]].",
    ("tunnel", 0): "Join the points into a line along the axis.",
    ("shaft", 1): "Close the outline and make it a polygon, or give the shaft's centre.",
}


def read_shapes(inputs: Inputs, settings: Settings, also: tuple[str, ...] = ()) -> Layer:
    """A source's layer, in which every feature has a geometry of a kind that the section takes."""
    layer = inputs.layer(settings)
    kinds = settings.section["layer"].geometry
    allowed = [DIMENSIONS[kind] for kind in (*kinds, *also)]
    if is_drawing(layer):
        layer = from_drawing(inputs, settings, layer, allowed)
    dimension = shapely.get_dimensions(layer.geometry)
    if (broken := (dimension < 0) | ~finite(layer.geometry)).any():
        cure = "Draw it" if layer.table is None else "Give its coordinates"
        raise InputError(
            f"{layer.where(broken.argmax())}: its geometry is empty or broken. "
            f"{cure}, or delete it."
        )
    if (wrong := ~np.isin(dimension, allowed)).any():
        first = wrong.argmax()
        advice = _ADVICE.get((settings.section.key, dimension[first]), "Choose another layer.")
        raise InputError(
            f"{layer.where(first)}: is a {list(DIMENSIONS)[dimension[first]]}, and "
            f"{settings.section.key} takes {' or '.join(kind + 's' for kind in kinds)}. {advice}"
        )
    return layer


def finite(geometries: GeometryArray) -> BoolArray:
    xy, owner = shapely.get_coordinates(geometries, return_index=True)
    sound = np.ones(len(geometries), dtype=bool)
    sound[owner[~(np.abs(xy) < 1e9).all(axis=1)]] = False
    return sound


def simple_parts(geometries: GeometryArray) -> tuple[GeometryArray, IntArray]:
    """Single points, lines and polygons, each with the index of the geometry that it came from."""
    parts, owner = shapely.get_parts(geometries, return_index=True)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        owner = owner[inner]
    real = ~shapely.is_empty(parts)
    return parts[real], owner[real]


def polygons_of(geometry: shapely.Geometry) -> shapely.Geometry | None:
    """A valid outline that covers what a broken one was drawn round, or None if it has no area."""
    parts, _ = simple_parts(np.array([geometry]))
    # Part by part, or two parts that overlap would leave a hole where they do.
    mended, _ = simple_parts(shapely.make_valid(parts))
    areas = mended[shapely.area(mended) > 0]
    return shapely.union_all(areas) if len(areas) else None


def is_drawing(layer: Layer) -> bool:
    return {"Layer", "EntityHandle"} <= set(layer.attributes)


def from_drawing(inputs: Inputs, settings: Settings, layer: Layer, allowed: list[int]) -> Layer:
    """One CAD layer's entities, without its text. Closed polylines serve as polygons."""
    geometry = layer.geometry.copy()
    if DIMENSIONS["polygon"] in allowed:
        closed = (shapely.get_type_id(geometry) == 1) & shapely.is_closed(geometry)
        for index in np.flatnonzero(closed & (shapely.get_num_coordinates(geometry) > 3)):
            geometry[index] = shapely.Polygon(geometry[index])
    layer = replace(layer, geometry=geometry)
    usable = np.isin(shapely.get_dimensions(geometry), allowed)
    if "Text" in layer.attributes:
        is_point = shapely.get_dimensions(geometry) == 0
        usable &= ~(is_point & layer.attributes["Text"].notna().to_numpy())
    if not usable.any():
        return layer
    names = sorted(set(layer.attributes["Layer"][usable].astype(str)))
    if len(names) > 1 and "where" not in settings and "|subset=" not in layer.key:
        raise InputError(
            f"{layer.name} draws on several CAD layers: {', '.join(names[:20])}. "
            f"Choose one, as in where = \"Layer = '{names[0]}'\"."
        )
    if not usable.all():
        left_out = counted(int((~usable).sum()), "item")
        inputs.notes.warn(f"{layer.name}: left out {left_out} of text or of another kind of shape.")
    if len(doubtful := np.flatnonzero(usable & np.isin(layer.ids, list(layer.major_arcs)))):
        inputs.notes.warn(
            f"{layer.where(doubtful[0])}: the polyline has an arc of more than half a circle, "
            "which may be read cut short. Split that arc in two, and run again.",
            layer.key,
            layer.ids[doubtful],
        )
    return layer[usable]
